package dev.berth.gc.fsck;

import dev.berth.gc.fsck.FsckReport.Finding;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** Gathers confirmed faults. Repositories share blobs, so several may meet the same one. */
final class Findings {
  private record Key(Problem problem, String path) {}

  private record Victims(Fault fault, Set<String> tags, Set<String> untagged) {}

  private final Map<Key, Victims> all =
      new TreeMap<>(Comparator.comparing(Key::problem).thenComparing(Key::path));
  private final List<String> unfinished = new ArrayList<>();

  synchronized void add(Fault fault, Collection<String> tags, Collection<String> untagged) {
    Victims victims =
        all.computeIfAbsent(
            new Key(fault.problem(), fault.file().path()),
            key -> new Victims(fault, new TreeSet<>(), new TreeSet<>()));
    if (fault.problem().isDamage()) {
      victims.tags().addAll(tags);
      victims.untagged().addAll(untagged);
    }
  }

  synchronized void leaveUnfinished(String reason) {
    unfinished.add(reason);
  }

  synchronized List<String> unfinished() {
    return List.copyOf(unfinished);
  }

  synchronized List<Finding> list() {
    return all.values().stream().map(Findings::finding).toList();
  }

  private static Finding finding(Victims victims) {
    Fault fault = victims.fault();
    return new Finding(
        fault.problem(),
        fault.file().path(),
        fault.detail(),
        fault.mend().isPresent() || fault.problem() == Problem.CORRUPT_BLOB,
        List.copyOf(victims.tags()),
        List.copyOf(victims.untagged()));
  }
}
