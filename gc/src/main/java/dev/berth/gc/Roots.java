package dev.berth.gc;

import dev.berth.storage.claim.Name;
import java.util.Set;

/**
 * What stays in one repository for its own sake.
 *
 * @param released manifests that do not, and tags that do not, nor what only they lead to; all
 *     other ordinary tags do
 * @param pinned what does besides
 */
record Roots(Extent extent, Set<Name> released, Set<Name> pinned) {
  enum Extent {
    TAGS,
    MANIFESTS,
    EVERYTHING
  }

  static Roots of(Extent extent) {
    return new Roots(extent, Set.of(), Set.of());
  }
}
