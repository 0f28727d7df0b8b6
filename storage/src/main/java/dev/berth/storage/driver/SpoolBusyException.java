package dev.berth.storage.driver;

/** Another request, perhaps in another process, is writing to the spool. */
public final class SpoolBusyException extends RuntimeException {
  public SpoolBusyException(StorageKey spool) {
    super(spool + " has another writer", null, false, false);
  }
}
