package dev.berth.gc;

import dev.berth.oci.Digest;
import dev.berth.storage.Layout;
import dev.berth.storage.StoredFile;
import dev.berth.storage.claim.Name;
import dev.berth.storage.driver.Driver;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells what is known to be a copy of an upstream's content, by Berth's records or those of
 * distribution's proxy. Anything else may have been pushed, and be someone's only copy.
 */
final class Origins {
  static final Origins OWN_RECORDS = new Origins(Map.of());
  private static final int MAX_STATE_BYTES = 32 << 20;
  private static final Logger LOG = LoggerFactory.getLogger(Origins.class);

  private final Map<String, Set<Digest>> scheduled;
  private final Set<Digest> anywhere = new HashSet<>();

  private Origins(Map<String, Set<Digest>> scheduled) {
    this.scheduled = scheduled;
    scheduled.values().forEach(anywhere::addAll);
  }

  static Future<Origins> read(Driver driver) {
    return driver
        .read(Layout.schedulerState(), MAX_STATE_BYTES)
        .map(
            found ->
                found.filter(bytes -> bytes.length > 0).map(Origins::parse).orElse(OWN_RECORDS))
        .recover(
            failure -> {
              if (!(failure instanceof IOException || failure instanceof DecodeException)) {
                return Future.failedFuture(failure);
              }
              LOG.warn(
                  "cannot read {}, so what distribution fetched does not expire: {}",
                  Layout.schedulerState(),
                  failure.getMessage());
              return Future.succeededFuture(OWN_RECORDS);
            });
  }

  /** The keys are REPOSITORY@DIGEST. */
  private static Origins parse(byte[] state) {
    Map<String, Set<Digest>> scheduled = new HashMap<>();
    for (String key : new JsonObject(Buffer.buffer(state)).fieldNames()) {
      int at = key.indexOf('@');
      if (at > 0) {
        Digest.tryParse(key.substring(at + 1))
            .ifPresent(
                scheduled.computeIfAbsent(key.substring(0, at), repo -> new HashSet<>())::add);
      }
    }
    return new Origins(scheduled);
  }

  boolean distributionFetched(Digest digest) {
    return anywhere.contains(digest);
  }

  /** An upstream that has a manifest has its layers too. distribution does not list its tags. */
  Set<Name> fetchedIn(RepositoryContents repository) {
    String path = repository.path();
    Set<Digest> listed = scheduled.getOrDefault(path, Set.of());
    Set<Digest> digests = new HashSet<>(listed);
    Set<Name> names = new HashSet<>();
    for (StoredFile file : repository.files().values()) {
      if (file instanceof StoredFile.Fetched fetched) {
        digests.add(fetched.digest());
      } else if (file instanceof StoredFile.FetchedTag fetched
          && fetched.target().equals(repository.tags().get(fetched.tag()))) {
        names.add(Name.tag(path, fetched.tag()));
      }
    }
    repository
        .tags()
        .forEach(
            (tag, target) -> {
              if (listed.contains(target)) {
                names.add(Name.tag(path, tag));
              }
            });
    for (Digest digest : digests) {
      names.add(Name.link(path, digest));
      repository.blobsOf(digest).forEach(blob -> names.add(Name.link(path, blob)));
    }
    return names;
  }
}
