package dev.berth.gc;

import dev.berth.storage.claim.Name;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Items that nothing is known to keep. Keeping a name takes out all that it leads to. */
final class Garbage {
  private final Map<Name, List<Item>> items = new LinkedHashMap<>();

  void add(Item item) {
    items.computeIfAbsent(item.name(), name -> new ArrayList<>(1)).add(item);
  }

  /** Whether items of this name are still to go. */
  boolean has(Name name) {
    return items.containsKey(name);
  }

  List<Item> items() {
    return items.values().stream().flatMap(List::stream).toList();
  }

  /** Gives each item that this takes out to the listener. */
  void keep(Name root, Consumer<Item> kept) {
    follow(root, items::remove, kept);
  }

  /** The items that keeping this name would take out. */
  List<Item> reach(Name root) {
    List<Item> reached = new ArrayList<>();
    Set<Name> seen = new HashSet<>();
    follow(root, name -> seen.add(name) ? items.get(name) : null, reached::add);
    return reached;
  }

  private static void follow(
      Name root, Function<Name, @Nullable List<Item>> once, Consumer<Item> found) {
    Deque<Name> open = new ArrayDeque<>(List.of(root));
    while (!open.isEmpty()) {
      for (Item item : Objects.requireNonNullElse(once.apply(open.pop()), List.<Item>of())) {
        found.accept(item);
        open.addAll(item.needs());
        open.addAll(item.followers());
      }
    }
  }

  /** The item has left the store. */
  void forget(Item item) {
    items.computeIfPresent(
        item.name(), (name, named) -> named.remove(item) && named.isEmpty() ? null : named);
  }
}
