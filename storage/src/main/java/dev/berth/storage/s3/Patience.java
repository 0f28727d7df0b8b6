package dev.berth.storage.s3;

import java.time.Duration;

/**
 * How long a request may take.
 *
 * @param silence an attempt that moves no byte for this long is dropped
 * @param total no attempt starts later than this
 * @param firstPause the wait before the first retry, which then doubles
 * @param strict whether the total also ends an attempt that is still moving bytes
 */
record Patience(Duration silence, Duration total, Duration firstPause, boolean strict) {
  static final Patience SMALL_REQUEST =
      new Patience(Duration.ofSeconds(4), Duration.ofSeconds(15), Duration.ofMillis(50), true);

  private static final long BYTES_PER_SILENCE = 4 << 20;
  private static final int MOST_SILENCES_IN_TRANSFER = 15;
  private static final int MOST_SILENCES_IN_COPY = 150;

  /** For bytes that pass through Berth, which sees them move. */
  Patience forTransfer(long bytes) {
    return times(Math.min(1 + bytes / BYTES_PER_SILENCE, MOST_SILENCES_IN_TRANSFER));
  }

  /** For bytes that the store moves by itself. Some stores say nothing until they are done. */
  Patience forCopy(long bytes) {
    return times(Math.min(1 + bytes / BYTES_PER_SILENCE, MOST_SILENCES_IN_COPY));
  }

  /** With little time left, one long attempt serves a slow store better than two short ones. */
  Patience forAttempt(Duration left) {
    boolean last = left.compareTo(silence.multipliedBy(2)) < 0 && left.compareTo(silence) > 0;
    return new Patience(last ? left : silence, left, firstPause, strict);
  }

  private Patience times(long factor) {
    return new Patience(
        silence.multipliedBy(factor), total.multipliedBy(factor), firstPause, false);
  }
}
