package dev.berth.storage;

import dev.berth.oci.Digest;
import dev.berth.oci.RepoName;
import dev.berth.oci.Tag;
import dev.berth.storage.driver.Driver;
import dev.berth.storage.driver.Entry;
import dev.berth.storage.driver.StorageKey;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.JsonObject;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells a cache's copies from what was pushed under the same name, and may exist nowhere else. */
public final class Provenance {
  private static final int MAX_STATE_BYTES = 32 << 20;
  private static final Logger LOG = LoggerFactory.getLogger(Provenance.class);

  /** Where a tag came from. */
  public enum Source {
    /** It is on record as fetched, or names nothing. Only such a tag may be moved or dropped. */
    UPSTREAM,
    PUSH,
    /** distribution's proxy has run here. It forgets a fetch after its TTL, deleted or not. */
    UNKNOWN
  }

  /** The keys, REPOSITORY@DIGEST, of one version of distribution's state file. */
  private record Scheduled(Entry file, Future<Set<String>> keys) {}

  private final Driver driver;
  private @Nullable Scheduled scheduled;

  Provenance(Driver driver) {
    this.driver = driver;
  }

  public Future<Source> of(RepoName repo, Tag tag) {
    return new Links(driver)
        .read(Layout.tagLink(repo, tag))
        .compose(
            target ->
                target.isEmpty()
                    ? Future.succeededFuture(Source.UPSTREAM)
                    : of(repo, tag, target.get()));
  }

  private Future<Source> of(RepoName repo, Tag tag, Digest target) {
    return isUnrecorded(Layout.fetched(repo, tag, target), Layout.revisionLink(repo, target))
        .compose(
            unrecorded ->
                unrecorded
                    ? byDistribution(repo + "@" + target)
                    : Future.succeededFuture(Source.UPSTREAM));
  }

  /** Whether the repository has this manifest, and Berth did not fetch it. */
  public Future<Boolean> isPushedManifest(RepoName repo, Digest digest) {
    return isUnrecorded(Layout.fetched(repo, digest), Layout.revisionLink(repo, digest));
  }

  /** Whether the repository has this blob, and Berth did not fetch it. */
  public Future<Boolean> isPushedBlob(RepoName repo, Digest digest) {
    return isUnrecorded(Layout.fetched(repo, digest), Layout.layerLink(repo, digest));
  }

  /** The record is read first, because the collector removes it last. */
  private Future<Boolean> isUnrecorded(StorageKey record, StorageKey link) {
    return driver
        .stat(record)
        .compose(
            found ->
                found.isPresent()
                    ? Future.succeededFuture(false)
                    : driver.stat(link).map(Optional::isPresent));
  }

  private Future<Source> byDistribution(String key) {
    return driver
        .stat(Layout.schedulerState())
        .compose(
            file ->
                file.isEmpty()
                    ? Future.succeededFuture(Source.PUSH)
                    : keysOf(file.get())
                        .map(keys -> keys.contains(key) ? Source.UPSTREAM : Source.UNKNOWN));
  }

  private synchronized Future<Set<String>> keysOf(Entry file) {
    if (scheduled == null || !scheduled.file().equals(file) || scheduled.keys().failed()) {
      scheduled = new Scheduled(file, readKeys(file));
    }
    return scheduled.keys();
  }

  private Future<Set<String>> readKeys(Entry file) {
    if (file.size() > MAX_STATE_BYTES) {
      LOG.warn("{} is too large to read, so distribution's tags are not moved", file.key());
      return Future.succeededFuture(Set.of());
    }
    Context context = Vertx.currentContext();
    return driver
        .read(file.key(), MAX_STATE_BYTES)
        .map(found -> found.orElse(new byte[0]))
        .compose(
            state ->
                context == null
                    ? Future.succeededFuture(parse(state))
                    : context.executeBlocking(() -> parse(state), false));
  }

  private static Set<String> parse(byte[] state) {
    try {
      return Set.copyOf(new JsonObject(Buffer.buffer(state)).fieldNames());
    } catch (DecodeException damaged) {
      LOG.warn("{} is not JSON, so distribution's tags are not moved", Layout.schedulerState());
      return Set.of();
    }
  }
}
