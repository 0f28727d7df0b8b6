package dev.berth.storage;

import dev.berth.oci.ApiError;
import dev.berth.oci.Digest;
import dev.berth.oci.Reference;
import dev.berth.oci.RepoName;
import io.vertx.core.Future;

/** Refuses to delete blobs, manifests and tags. */
public final class NoDeleteRegistry extends ForwardingRegistry {
  public NoDeleteRegistry(Registry inner) {
    super(inner);
  }

  @Override
  public Future<Void> deleteBlob(RepoName repo, Digest digest) {
    return refuse();
  }

  @Override
  public Future<Void> deleteManifest(RepoName repo, Reference reference) {
    return refuse();
  }

  private static Future<Void> refuse() {
    return Future.failedFuture(
        ApiError.UNSUPPORTED.because("deleting is off; set storage.delete.enabled to true"));
  }
}
