package dev.berth.storage;

import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** Asks for at most {@code limit} entries that follow {@code after} in ASCII order. */
public record PageRequest(String after, int limit) {
  public static final PageRequest ALL = new PageRequest("", Integer.MAX_VALUE);

  public boolean admits(String name) {
    return name.compareTo(after) > 0;
  }

  /** Cuts this page from all the entries, in order, without a copy. */
  <T> Page<T> cut(List<T> sorted, Function<T, String> name) {
    int first = 0;
    for (int end = sorted.size(); first < end; ) {
      int middle = (first + end) >>> 1;
      if (admits(name.apply(sorted.get(middle)))) {
        end = middle;
      } else {
        first = middle + 1;
      }
    }
    int count = Math.min(limit, sorted.size() - first);
    return new Page<>(
        sorted.subList(first, first + count), limit > 0 && first + count < sorted.size());
  }

  /** Cuts this page from the admitted entries, in order. */
  public <T> Page<T> cut(Stream<T> entries) {
    List<T> found = entries.limit(limit + 1L).toList();
    return found.size() > limit
        ? new Page<>(found.subList(0, limit), limit > 0)
        : new Page<>(found, false);
  }
}
