package dev.berth.server.api;

import dev.berth.server.http.Query;
import java.util.Optional;

/**
 * A path below {@code /v2/}, cut into its parts and not yet validated. It is read from its end,
 * because {@code blobs} or {@code manifests} may be part of a name.
 */
record Target(Route route, String name, String last) {
  private static final String UPLOADS = "/blobs/uploads";

  static Optional<Target> of(String path) {
    if (path.isEmpty()) {
      return Optional.of(new Target(Route.BASE, "", ""));
    }
    if (path.equals("_catalog")) {
      return Optional.of(new Target(Route.CATALOG, "", ""));
    }
    int lastSlash = path.lastIndexOf('/');
    if (lastSlash < 0) {
      return Optional.empty();
    }
    String head = path.substring(0, lastSlash);
    String last = Query.decode(path.substring(lastSlash + 1));
    if (head.endsWith("/manifests")) {
      return below(Route.MANIFEST, head, "/manifests", last);
    }
    if (head.endsWith("/blobs")) {
      return below(last.equals("uploads") ? Route.UPLOADS : Route.BLOB, head, "/blobs", last);
    }
    if (head.endsWith(UPLOADS)) {
      return below(last.isEmpty() ? Route.UPLOADS : Route.UPLOAD, head, UPLOADS, last);
    }
    if (head.endsWith("/tags") && last.equals("list")) {
      return below(Route.TAGS, head, "/tags", last);
    }
    return head.endsWith("/referrers")
        ? below(Route.REFERRERS, head, "/referrers", last)
        : Optional.empty();
  }

  private static Optional<Target> below(Route route, String head, String marker, String last) {
    return Optional.of(
        new Target(route, Query.decode(head.substring(0, head.length() - marker.length())), last));
  }
}
