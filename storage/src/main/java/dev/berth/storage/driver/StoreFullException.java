package dev.berth.storage.driver;

/** The disk or the quota has no room for a write. */
public final class StoreFullException extends RuntimeException {
  public StoreFullException(Throwable cause) {
    super("the registry's storage is full", cause);
  }
}
