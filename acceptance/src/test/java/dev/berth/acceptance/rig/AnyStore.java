package dev.berth.acceptance.rig;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A directory or a bucket, for a scenario that must hold on both. {@link StoreKind} makes one. */
public interface AnyStore {
  /** The driver's entry of the {@code storage} section, as one line of YAML. */
  String storageYaml();

  /** What the store holds now, as files. A bucket is copied to a new folder in {@code scratch}. */
  Store asFiles(Path scratch) throws IOException;

  /**
   * Writes settings that both Berth and distribution accept. {@code more} adds YAML sections, or,
   * if indented, entries of {@code storage}.
   */
  default Path writeConfig(Path folder, String more) throws IOException {
    String yaml =
        """
        version: 0.1
        http: {addr: "127.0.0.1:0"}
        storage:
          %s
          delete: {enabled: true}
        """;
    Files.createDirectories(folder);
    return Files.writeString(
        Files.createTempFile(folder, "config", ".yml"), yaml.formatted(storageYaml()) + more);
  }
}
