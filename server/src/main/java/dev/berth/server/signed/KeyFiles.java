package dev.berth.server.signed;

import dev.berth.auth.pem.Pem;
import dev.berth.config.ConfigException;
import dev.berth.config.FileWatcher;
import dev.berth.config.RepositoryRules;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The keys in the files that {@code signedby} names, as they are now. Unlike other watched files,
 * one that goes missing or bad keeps no last good version: deleting a key must revoke it.
 */
public final class KeyFiles {
  private static final Logger LOG = LoggerFactory.getLogger(KeyFiles.class);

  private final FileWatcher watcher;
  private final Map<Path, Supplier<List<SigningKey>>> watched = new ConcurrentHashMap<>();

  public KeyFiles(FileWatcher watcher) {
    this.watcher = watcher;
  }

  /** Follows their files from now on. Blocks, and throws a ConfigException for a bad new one. */
  public synchronized void follow(RepositoryRules rules) {
    for (Path file :
        rules.entries().stream().flatMap(entry -> entry.signedBy().stream()).toList()) {
      if (!watched.containsKey(file)) {
        var first = new AtomicBoolean(true);
        watched.put(
            file,
            watcher.watch(List.of(file), () -> first.getAndSet(false) ? read(file) : reread(file)));
      }
    }
  }

  List<SigningKey> in(List<Path> files) {
    List<SigningKey> keys = new ArrayList<>();
    for (Path file : files) {
      keys.addAll(watched.getOrDefault(file, List::of).get());
    }
    return keys;
  }

  private static List<SigningKey> read(Path file) {
    return Pem.publicKeys(file).stream().map(SigningKey::new).toList();
  }

  private static List<SigningKey> reread(Path file) {
    try {
      return read(file);
    } catch (ConfigException e) {
      LOG.error("signedby trusts no key of this file until it is mended: {}", e.getMessage());
      return List.of();
    }
  }
}
