package dev.berth.gc.weave;

import dev.berth.storage.driver.StorageKey;
import java.util.List;

/** What one storage operation touches: a file, or all below a directory. */
record Access(Kind kind, StorageKey key) {
  enum Kind {
    READ,
    LIST_DIRECTORIES,
    WRITE,
    DELETE
  }

  boolean changes() {
    return kind == Kind.WRITE || kind == Kind.DELETE;
  }

  boolean isWithin(StorageKey directory) {
    return within(key, directory);
  }

  /** Whether the order of the two can matter, in a store that never loses the lasting files. */
  boolean conflictsWith(Access other, List<StorageKey> lasting) {
    return affects(other, lasting) || other.affects(this, lasting);
  }

  private boolean affects(Access other, List<StorageKey> lasting) {
    if (!changes()) {
      return false;
    }
    if (other.kind == Kind.LIST_DIRECTORIES && isWithin(other.key) && !key.equals(other.key)) {
      StorageKey listed = other.key.child(key.below(other.key).split("/", 2)[0]);
      return lasting.stream().noneMatch(file -> within(file, listed));
    }
    return isWithin(other.key) || other.isWithin(key);
  }

  private static boolean within(StorageKey key, StorageKey directory) {
    String path = key.path();
    int end = directory.path().length();
    return path.startsWith(directory.path()) && (path.length() == end || path.charAt(end) == '/');
  }

  @Override
  public String toString() {
    return kind
        + " "
        + key.path()
            .replace("docker/registry/v2/", "")
            .replaceAll("(\\p{XDigit}{6})\\p{XDigit}{20,}", "$1");
  }
}
