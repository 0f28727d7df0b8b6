package dev.berth.gc;

import dev.berth.gc.Report.Tally;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Counts what becomes of each item of garbage. */
final class Ledger {
  final SortedMap<String, Tally> removed = new TreeMap<>();
  final SortedMap<String, Tally> held = new TreeMap<>();
  private final Progress progress;
  private @Nullable Instant heldUntil;

  Ledger(Progress progress) {
    this.progress = progress;
  }

  void removed(Item item) {
    count(removed, item);
    progress.removed(item);
  }

  void held(Item item, Instant until) {
    if (count(held, item) && (heldUntil == null || until.isAfter(heldUntil))) {
      heldUntil = until;
    }
  }

  Optional<Instant> heldUntil() {
    return Optional.ofNullable(heldUntil);
  }

  private static boolean count(Map<String, Tally> tallies, Item item) {
    boolean counts = item.kind() != Item.Kind.BOOKKEEPING;
    if (counts) {
      tallies.merge(item.repository(), Tally.of(item), Tally::plus);
    }
    return counts;
  }
}
