package dev.berth.storage.driver;

import org.jspecify.annotations.Nullable;

/**
 * The store did not answer, or refused, within the retries. A change may or may not have been made.
 */
public final class StoreUnavailableException extends RuntimeException {
  /** The message is for the operator's log, and holds no secret. */
  public StoreUnavailableException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
