package dev.berth.server.webhook;

import dev.berth.oci.Digest;
import dev.berth.oci.Manifest;
import dev.berth.oci.Reference;
import dev.berth.oci.RepoName;
import dev.berth.oci.Tag;
import dev.berth.server.http.Exchange;
import io.vertx.core.Future;
import java.util.List;

/**
 * Told what a request did, on its event loop and before its reply. A future completes on that loop,
 * once the events are durable. The defaults tell nobody.
 */
public interface Events {
  Events NONE = new Events() {};

  default void pulledBlob(Exchange exchange, RepoName repo, Digest digest, long size) {}

  default void pulledManifest(
      Exchange exchange, RepoName repo, Reference reference, Manifest manifest) {}

  default Future<Void> pushedBlob(Exchange exchange, RepoName repo, Digest digest) {
    return Future.succeededFuture();
  }

  default Future<Void> mountedBlob(Exchange exchange, RepoName repo, Digest digest, RepoName from) {
    return Future.succeededFuture();
  }

  default Future<Void> pushedManifest(
      Exchange exchange, RepoName repo, Manifest manifest, List<Tag> tags) {
    return Future.succeededFuture();
  }

  /** A blob, a manifest or a tag is gone, and with a manifest its {@code tags}. */
  default Future<Void> deleted(
      Exchange exchange, RepoName repo, Reference reference, List<Tag> tags) {
    return Future.succeededFuture();
  }
}
