package dev.berth.storage;

import java.util.List;
import java.util.stream.Stream;

/** Asks for at most {@code limit} entries that follow {@code after} in ASCII order. */
public record PageRequest(String after, int limit) {
  public static final PageRequest ALL = new PageRequest("", Integer.MAX_VALUE);

  public boolean admits(String name) {
    return name.compareTo(after) > 0;
  }

  /** Cuts this page from the admitted entries, in order. */
  public <T> Page<T> cut(Stream<T> entries) {
    List<T> found = entries.limit(limit + 1L).toList();
    return found.size() > limit
        ? new Page<>(found.subList(0, limit), limit > 0)
        : new Page<>(found, false);
  }
}
