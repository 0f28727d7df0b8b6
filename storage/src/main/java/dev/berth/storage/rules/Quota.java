package dev.berth.storage.rules;

import dev.berth.oci.ApiError;
import dev.berth.oci.ApiException;
import dev.berth.oci.Digest;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** One entry's limit, and the ledger that it is held against. */
record Quota(String name, long limit, QuotaLedger ledger) {
  private static final List<String> UNITS = List.of("KiB", "MiB", "GiB", "TiB", "PiB", "EiB");

  /** The most that a blob may measure, given its digest if the client has named it. */
  long room(Optional<Digest> digest) {
    return Math.max(limit - used(), digest.map(ledger::paidFor).orElse(0L));
  }

  ApiException full() {
    return refusal("it is full");
  }

  ApiException tooSmallFor(long bytes) {
    return refusal("this push needs at least " + words(bytes) + " more");
  }

  private ApiException refusal(String why) {
    // The figures come first, since a long message is cut.
    return ApiError.DENIED.because(
        "quota exceeded: %s of %s used, and %s (the quota of %s)"
            .formatted(words(used()), words(limit), why, name));
  }

  private long used() {
    return ledger.used().orElse(0);
  }

  private static String words(long bytes) {
    int power = (63 - Long.numberOfLeadingZeros(Math.max(1, bytes))) / 10;
    return power == 0
        ? bytes + " B"
        : String.format(
            Locale.ROOT, "%.2f %s", bytes / Math.pow(1024, power), UNITS.get(power - 1));
  }
}
