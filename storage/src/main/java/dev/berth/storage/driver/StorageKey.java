package dev.berth.storage.driver;

/** A path in the store, relative to its root, with slashes between its segments. */
public record StorageKey(String path) {
  public StorageKey child(String relative) {
    return new StorageKey(path + "/" + relative);
  }

  /** The part of this key below one of its ancestors. */
  public String below(StorageKey ancestor) {
    return path.substring(ancestor.path.length() + 1);
  }

  @Override
  public String toString() {
    return path;
  }
}
