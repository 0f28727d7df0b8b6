package dev.berth.storage.s3;

import dev.berth.storage.async.Futures;
import dev.berth.storage.driver.StorageKey;
import dev.berth.storage.s3.SpoolState.Piece;
import io.vertx.core.Future;
import java.util.ArrayList;
import java.util.List;

/** Puts checked bytes at their final key. S3 has no rename, so it copies them within the bucket. */
record Copier(Bucket bucket, Workers transfers, PartSizes sizes) {
  private record Range(int number, StorageKey source, long offset, long length) {}

  /** All sources but the last are of one size. */
  Future<Void> copy(List<Piece> sources, StorageKey target) {
    long total = sources.stream().mapToLong(Piece::size).sum();
    if (sources.size() == 1
        && total <= Math.min(sizes.copyThreshold(), PartSizes.S3_MAX_COPY_BYTES)) {
      return transfers.run(() -> bucket.copy(sources.get(0).key(), target));
    }
    List<Range> ranges = cut(sources, sizes.copyPartFor(total, sources.get(0).size()));
    return transfers
        .call(() -> bucket.startMultipart(target))
        .compose(
            upload ->
                Futures.map(
                        ranges,
                        sizes.copiesAtOnce(),
                        range ->
                            transfers.call(
                                () ->
                                    bucket.copyPart(
                                        upload,
                                        range.number(),
                                        range.source(),
                                        range.offset(),
                                        range.length())))
                    .compose(etags -> transfers.run(() -> completeFinal(upload, etags, total)))
                    .recover(
                        failure ->
                            transfers
                                .run(() -> bucket.abort(upload))
                                .transform(aborted -> Future.failedFuture(failure))));
  }

  /**
   * Only checked bytes ever reach a final key, so what is there after a lost reply is right.
   * Blocks.
   */
  void completeFinal(Bucket.Multipart upload, List<String> etags, long size) {
    try {
      bucket.complete(upload, etags);
    } catch (Bucket.VanishedException e) {
      if (bucket.head(upload.key()).filter(stored -> stored.size() == size).isEmpty()) {
        throw e;
      }
    }
  }

  private static List<Range> cut(List<Piece> sources, long partBytes) {
    List<Range> ranges = new ArrayList<>();
    for (Piece source : sources) {
      for (long offset = 0; offset < source.size(); offset += partBytes) {
        ranges.add(
            new Range(
                ranges.size() + 1,
                source.key(),
                offset,
                Math.min(partBytes, source.size() - offset)));
      }
    }
    return ranges;
  }
}
