package dev.berth.cli.manage;

import dev.berth.oci.Digest;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Adds up the sizes of things that share parts. */
final class Usage {
  /** {@code unique} is what no other row needs. */
  record Row(String name, long size, long unique) {}

  private record Part(long size, Optional<String> onlyUser) {}

  private final Map<String, Long> sizes = new LinkedHashMap<>();
  private final Map<Digest, Part> parts = new HashMap<>();

  void add(String name, Map<Digest, Long> needed) {
    sizes.put(name, needed.values().stream().reduce(0L, Usage::plus));
    needed.forEach(
        (digest, size) ->
            parts.merge(
                digest,
                new Part(size, Optional.of(name)),
                (first, second) -> new Part(first.size(), Optional.empty())));
  }

  /** The largest first. */
  List<Row> rows() {
    Map<String, Long> unique = new HashMap<>();
    for (Part part : parts.values()) {
      part.onlyUser().ifPresent(name -> unique.merge(name, part.size(), Usage::plus));
    }
    return sizes.entrySet().stream()
        .map(row -> new Row(row.getKey(), row.getValue(), unique.getOrDefault(row.getKey(), 0L)))
        .sorted(Comparator.comparingLong(Row::size).reversed())
        .toList();
  }

  long total() {
    return parts.values().stream().map(Part::size).reduce(0L, Usage::plus);
  }

  /** Stops at the largest number, since a manifest may claim any size. */
  static long plus(long one, long other) {
    return one + Math.min(other, Long.MAX_VALUE - one);
  }
}
