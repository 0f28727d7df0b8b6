package dev.berth.config;

/** Reads {@code catalog} and {@code tags}. */
final class ListLimitsReader {
  private static final int WHEN_NOT_POSITIVE = 1000;

  private ListLimitsReader() {}

  static ListLimits read(Section root) {
    return new ListLimits(
        limit(root.section("catalog"), "maxentries"), limit(root.section("tags"), "maxtags"));
  }

  private static int limit(Section section, String name) {
    int limit = section.integer(name);
    return limit > 0 ? limit : section.show(name, WHEN_NOT_POSITIVE);
  }
}
