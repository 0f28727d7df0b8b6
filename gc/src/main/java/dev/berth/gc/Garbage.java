package dev.berth.gc;

import dev.berth.storage.claim.Name;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;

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
    Deque<Name> open = new ArrayDeque<>(List.of(root));
    while (!open.isEmpty()) {
      for (Item item : Objects.requireNonNullElse(items.remove(open.pop()), List.<Item>of())) {
        kept.accept(item);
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
