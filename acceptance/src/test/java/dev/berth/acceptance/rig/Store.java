package dev.berth.acceptance.rig;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** A filesystem store. It spells out distribution's layout anew, to be a check on Berth's. */
public record Store(Path root) implements AnyStore {

  @Override
  public String storageYaml() {
    return "filesystem: {rootdirectory: \"" + root + "\"}";
  }

  @Override
  public Store asFiles(Path scratch) {
    return this;
  }

  public Path repository(String name) {
    return v2().resolve("repositories").resolve(name);
  }

  public Path blobData(String digest) {
    String[] parts = digest.split(":", 2);
    return v2().resolve(Path.of("blobs", parts[0], parts[1].substring(0, 2), parts[1], "data"));
  }

  public Path layerLink(String name, String digest) {
    return link(repository(name).resolve("_layers"), digest);
  }

  public Path revisionLink(String name, String digest) {
    return link(repository(name).resolve("_manifests/revisions"), digest);
  }

  public Path tagLink(String name, String tag) {
    return repository(name).resolve("_manifests/tags/" + tag + "/current/link");
  }

  public Path tagHistoryLink(String name, String tag, String digest) {
    return link(repository(name).resolve("_manifests/tags/" + tag + "/index"), digest);
  }

  public List<Path> files() throws IOException {
    try (Stream<Path> tree = Files.walk(root)) {
      return tree.filter(Files::isRegularFile).sorted().toList();
    }
  }

  /** Every blob hashes to its path and every link names a stored blob. Call it on a quiet store. */
  public void assertSound() throws IOException {
    List<Path> files = files();
    assertThat(files).as("files in the store").isNotEmpty();
    for (Path file : files) {
      if (file.startsWith(v2().resolve("blobs")) && !isTemporary(file)) {
        String algorithm = v2().relativize(file).getName(1).toString();
        assertThat(file).isEqualTo(blobData(Content.digest(algorithm, Files.readAllBytes(file))));
      } else if (file.endsWith("link")) {
        String digest = Files.readString(file);
        assertThat(digest).as("%s", file).matches("sha256:[0-9a-f]{64}|sha512:[0-9a-f]{128}");
        assertThat(blobData(digest)).as("target of %s", file).isRegularFile();
      }
    }
  }

  /** A file that Berth was about to rename into place. No reader looks at one. */
  public static boolean isTemporary(Path file) {
    return file.getFileName().toString().matches("\\.berth-.*\\.tmp");
  }

  private Path v2() {
    return root.resolve("docker/registry/v2");
  }

  private static Path link(Path folder, String digest) {
    return folder.resolve(digest.replace(':', '/')).resolve("link");
  }
}
