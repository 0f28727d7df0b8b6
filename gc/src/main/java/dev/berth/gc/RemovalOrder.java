package dev.berth.gc;

import dev.berth.gc.Item.Kind;
import dev.berth.storage.claim.Name;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Puts garbage in an order in which the collector may stop anywhere: nothing goes before what needs
 * it, so whatever is still linked is still whole, and a push may rely on it.
 */
final class RemovalOrder {
  /**
   * One item's turn. Steps of one level do not depend on each other.
   *
   * @param attachedTags go just ahead of the item: with their subject gone, nothing would show that
   *     they were to go. They go ahead of the manifest that they point to as well
   */
  record Step(int level, Item item, List<Item> attachedTags) {}

  private final Map<Name, Item> graph = new LinkedHashMap<>();
  private final Map<Name, Item> attached = new HashMap<>();
  private final Map<Name, List<Name>> attachedByTarget = new HashMap<>();
  private final List<Step> steps = new ArrayList<>();
  private int level;

  private RemovalOrder() {}

  static List<Step> of(List<Item> items) {
    RemovalOrder order = new RemovalOrder();
    for (Item item : items) {
      if (item.kind() == Kind.TAG || item.kind() == Kind.MANIFEST) {
        order.graph.put(item.name(), item);
      } else if (item.kind() == Kind.ATTACHED_TAG) {
        order.attached.put(item.name(), item);
        for (Name target : item.needs()) {
          order
              .attachedByTarget
              .computeIfAbsent(target, name -> new ArrayList<>())
              .add(item.name());
        }
      }
    }
    // A subject goes before its referrers, so one that is saved in time keeps them. Only an index
    // that refers to its own child closes a circle, which needs alone cannot.
    order.peel(item -> Stream.concat(item.needs().stream(), item.followers().stream()));
    order.peel(item -> item.needs().stream());
    order.addLevel(
        items.stream()
            .filter(item -> item.kind() == Kind.LAYER_LINK || item.kind() == Kind.BOOKKEEPING)
            .toList());
    order.addLevel(items.stream().filter(item -> item.kind() == Kind.DATA).toList());
    order.addLevel(items.stream().filter(item -> item.kind() == Kind.FETCH_RECORD).toList());
    return order.steps;
  }

  /** Takes out, level by level, the items that no other leads to. */
  private void peel(Function<Item, Stream<Name>> edges) {
    Map<Name, Integer> parents = new HashMap<>();
    graph
        .values()
        .forEach(
            item ->
                edges
                    .apply(item)
                    .filter(graph::containsKey)
                    .forEach(child -> parents.merge(child, 1, Integer::sum)));
    List<Item> free =
        graph.values().stream().filter(item -> !parents.containsKey(item.name())).toList();
    while (!free.isEmpty()) {
      addLevel(free);
      free.forEach(item -> graph.remove(item.name()));
      List<Item> next = new ArrayList<>();
      for (Name name : free.stream().flatMap(edges).toList()) {
        Item child = graph.get(name);
        if (child != null && parents.merge(name, -1, Integer::sum) == 0) {
          next.add(child);
        }
      }
      free = next;
    }
  }

  private void addLevel(List<Item> items) {
    Set<Name> inLevel = new HashSet<>();
    for (Item item : items) {
      List<Name> pointing = attachedByTarget.getOrDefault(item.name(), List.of());
      List<Item> tags = new ArrayList<>();
      for (Name name : Stream.concat(item.followers().stream(), pointing.stream()).toList()) {
        Item tag = attached.get(name);
        if (tag != null && inLevel.add(name)) {
          tags.add(tag);
        }
      }
      steps.add(new Step(level, item, tags));
    }
    level++;
  }
}
