package dev.berth.storage.driver;

/** The spool was removed while a writer had it open. */
public final class SpoolGoneException extends RuntimeException {
  public SpoolGoneException(StorageKey spool) {
    super(spool + " was removed", null, false, false);
  }
}
