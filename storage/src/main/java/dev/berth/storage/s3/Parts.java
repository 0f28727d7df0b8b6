package dev.berth.storage.s3;

import dev.berth.storage.async.Futures;
import dev.berth.storage.driver.StorageKey;
import dev.berth.storage.s3.SpoolState.Piece;
import dev.berth.storage.s3.SpoolState.Run;
import io.vertx.core.Future;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Supplier;

/** An upload's parts, several of them on their way to S3 at once. */
final class Parts {
  private static final int IN_FLIGHT = 4;

  private static final class OpenRun {
    final Future<Bucket.Multipart> upload;
    final List<Future<String>> etags = new ArrayList<>();
    long size;

    OpenRun(Future<Bucket.Multipart> upload) {
      this.upload = upload;
    }

    Run result() {
      return new Run(upload.result(), etags.stream().map(Future::result).toList());
    }
  }

  private final Bucket bucket;
  private final Workers transfers;
  private final int maxParts;
  private final List<OpenRun> runs = new ArrayList<>();
  private final Deque<Future<String>> inFlight = new ArrayDeque<>();

  Parts(Bucket bucket, Workers transfers, int maxParts, SpoolState state) {
    this.bucket = bucket;
    this.transfers = transfers;
    this.maxParts = maxParts;
    for (Run stored : state.runs()) {
      OpenRun run = new OpenRun(Future.succeededFuture(stored.upload()));
      stored.etags().forEach(etag -> run.etags.add(Future.succeededFuture(etag)));
      run.size = state.partBytes() * stored.etags().size();
      runs.add(run);
    }
  }

  boolean isEmpty() {
    return runs.isEmpty();
  }

  /** Starts sending a part, and completes when there is room for another. */
  Future<Void> add(Bucket.Payload content, Runnable sent, Supplier<StorageKey> keyOfNewRun) {
    if (runs.isEmpty() || runs.get(runs.size() - 1).etags.size() >= maxParts) {
      StorageKey key = keyOfNewRun.get();
      runs.add(new OpenRun(transfers.call(() -> bucket.startMultipart(key))));
    }
    OpenRun run = runs.get(runs.size() - 1);
    int number = run.etags.size() + 1;
    Future<String> etag =
        run.upload
            .compose(upload -> transfers.call(() -> bucket.uploadPart(upload, number, content)))
            .eventually(() -> transfers.run(sent));
    run.etags.add(etag);
    run.size += content.length();
    inFlight.add(etag);
    return inFlight.size() < IN_FLIGHT ? Future.succeededFuture() : inFlight.remove().mapEmpty();
  }

  /** The runs, once S3 has every part. Fails if any part did. */
  Future<List<Run>> stored() {
    return Futures.all(runs.stream().flatMap(run -> run.etags.stream()).toList())
        .map(sent -> runs.stream().map(OpenRun::result).toList());
  }

  /** Turns each run into an object that can be read and copied. */
  Future<List<Piece>> complete() {
    return stored()
        .compose(
            sent ->
                Futures.map(
                    runs, 1, run -> transfers.call(() -> complete(run.result(), run.size))));
  }

  /**
   * After a lost reply, the ETag tells whether the object is of these parts or of a rival writer's.
   */
  private Piece complete(Run run, long size) {
    StorageKey key = run.upload().key();
    try {
      bucket.complete(run.upload(), run.etags());
    } catch (Bucket.VanishedException e) {
      if (bucket.head(key).filter(stored -> stored.etag().equals(etagOf(run.etags()))).isEmpty()) {
        throw e;
      }
    }
    return new Piece(key, size);
  }

  Future<Void> abort() {
    return stored()
        .transform(
            ended ->
                Futures.forEach(
                    runs,
                    1,
                    run ->
                        run.upload.succeeded()
                            ? transfers.run(() -> bucket.abort(run.upload.result()))
                            : Future.succeededFuture()));
  }

  private static String etagOf(List<String> partEtags) {
    try {
      MessageDigest md5 = MessageDigest.getInstance("MD5");
      partEtags.forEach(etag -> md5.update(HexFormat.of().parseHex(etag.replace("\"", ""))));
      return HexFormat.of().formatHex(md5.digest()) + "-" + partEtags.size();
    } catch (NoSuchAlgorithmException | IllegalArgumentException cannotTell) {
      return "unknown";
    }
  }
}
