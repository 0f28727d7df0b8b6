package dev.berth.storage.s3;

import dev.berth.oci.Digest;
import dev.berth.storage.async.ByteSource;
import dev.berth.storage.async.Futures;
import dev.berth.storage.driver.Spool;
import dev.berth.storage.driver.SpoolGoneException;
import dev.berth.storage.driver.SpoolKey;
import dev.berth.storage.driver.StorageKey;
import dev.berth.storage.s3.SpoolState.Piece;
import io.vertx.core.Future;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One request's work on an upload in a bucket. Chunks of any size are cut into equal parts; what is
 * left over waits in the bucket for the next request, which any process may take.
 */
final class S3Spool implements Spool {
  private static final Logger LOG = LoggerFactory.getLogger(S3Spool.class);

  private final S3Spools home;
  private final Bucket bucket;
  private final Workers transfers;
  private final SpoolKey key;
  private final SpoolState opened;
  private final Parts parts;
  private final List<Piece> pieces;
  private final List<StorageKey> spent;
  private PartBuffer buffer = new PartBuffer();
  private Optional<Digest> digest;
  private volatile long size;

  /** Set when the parts go straight to their final key, which spares the copy. */
  private @Nullable StorageKey direct;

  private @Nullable Future<List<Piece>> sealed;
  private boolean failed;
  private boolean committed;

  S3Spool(S3Spools home, SpoolKey key, SpoolState state) {
    this.home = home;
    this.bucket = home.bucket();
    this.transfers = home.transfers();
    this.key = key;
    this.opened = state;
    this.parts = new Parts(bucket, transfers, home.sizes().maxParts(), state);
    this.pieces = new ArrayList<>(state.pieces());
    this.spent = new ArrayList<>(state.spent());
    this.digest = state.digest();
    this.size = state.size();
    buffer.append(ByteBuffer.wrap(state.inline().bytes));
  }

  @Override
  public long size() {
    return size;
  }

  /** Nothing keeps another process out, so only a digest that is stored with the bytes is proof. */
  @Override
  public boolean stillBeginsWith(long length, Digest prefix) {
    return length == 0 || digest.equals(Optional.of(prefix));
  }

  @Override
  public Optional<Digest> digest() {
    return digest;
  }

  @Override
  public void note(Digest ofAll) {
    digest = Optional.of(ofAll);
  }

  @Override
  public void expect(long length, StorageKey target) {
    if (size == 0 && length <= opened.partBytes() * home.sizes().maxParts()) {
      direct = target;
    }
  }

  @Override
  public Future<Void> append(List<ByteBuffer> batch) {
    digest = Optional.empty();
    long grown = size + ByteSource.length(batch);
    size = grown;
    Deque<ByteBuffer> rest = new ArrayDeque<>(batch);
    return watch(
        Futures.repeat(
            () ->
                transfers
                    .call(() -> fill(rest))
                    .compose(full -> full ? sendPart().map(true) : Future.succeededFuture(false))));
  }

  /** Returns whether a whole part is waiting. Blocks. */
  private boolean fill(Deque<ByteBuffer> rest) {
    long room = opened.partBytes() - waiting();
    while (room > 0 && !rest.isEmpty()) {
      ByteBuffer bytes = rest.remove();
      int count = (int) Math.min(room, bytes.remaining());
      buffer.append(bytes.slice(bytes.position(), count));
      room -= count;
      if (bytes.position(bytes.position() + count).hasRemaining()) {
        rest.addFirst(bytes);
      }
    }
    return room == 0;
  }

  private long waiting() {
    return pieces.stream().mapToLong(Piece::size).sum() + buffer.size();
  }

  private Future<Void> sendPart() {
    Future<Void> room =
        parts.add(waitingBytes(), buffer::close, () -> direct != null ? direct : newKey("parts"));
    pieces.forEach(piece -> spent.add(piece.key()));
    pieces.clear();
    buffer = new PartBuffer();
    return room;
  }

  private Bucket.Payload waitingBytes() {
    List<Supplier<InputStream>> sources = streams(pieces);
    sources.add(buffer::open);
    return new Bucket.Payload(waiting(), () -> new JoinedStream(sources));
  }

  private List<Supplier<InputStream>> streams(List<Piece> objects) {
    List<Supplier<InputStream>> streams = new ArrayList<>();
    objects.forEach(object -> streams.add(() -> bucket.stream(object.key(), 0, object.size())));
    return streams;
  }

  /** Parts cannot be read until their upload is complete. */
  @Override
  public ByteSource readFrom(long offset) {
    if (offset == size) {
      return ByteSource.of();
    }
    Future<Supplier<InputStream>> whole =
        parts.isEmpty()
            ? Future.succeededFuture(waitingBytes().bytes())
            : seal().map(objects -> () -> new JoinedStream(streams(objects)));
    ByteSource bytes =
        new StreamSource(
            transfers, size - offset, () -> JoinedStream.skipping(offset, whole.result().get()));
    return new ByteSource() {
      @Override
      public Future<List<ByteBuffer>> next() {
        return watch(whole.compose(ready -> bytes.next()));
      }

      @Override
      public void close() {
        bytes.close();
      }
    };
  }

  private Future<List<Piece>> seal() {
    if (sealed == null) {
      sealed =
          sendLastPart()
              .compose(sent -> parts.complete())
              .onSuccess(objects -> objects.forEach(object -> spent.add(object.key())));
    }
    return sealed;
  }

  private Future<Void> sendLastPart() {
    return waiting() > 0 ? sendPart() : Future.succeededFuture();
  }

  @Override
  public Future<Void> commit(StorageKey target) {
    return watch(store(target)).andThen(outcome -> committed = outcome.succeeded());
  }

  private Future<Void> store(StorageKey target) {
    Copier copier = new Copier(bucket, transfers, home.sizes());
    if (parts.isEmpty()) {
      return pieces.size() == 1 && buffer.size() == 0
          ? copier.copy(pieces, target)
          : transfers.run(() -> bucket.put(target, waitingBytes()));
    }
    if (direct == null) {
      return seal().compose(objects -> copier.copy(objects, target));
    }
    if (!direct.equals(target)) {
      throw new IllegalStateException("the spool was told to expect " + direct);
    }
    return sendLastPart()
        .compose(sent -> parts.stored())
        .compose(
            runs ->
                transfers.run(
                    () -> copier.completeFinal(runs.get(0).upload(), runs.get(0).etags(), size)));
  }

  @Override
  public Future<Void> close() {
    return Futures.attempt(this::leave)
        .eventually(() -> transfers.run(buffer::close))
        .andThen(left -> home.release(key));
  }

  /**
   * After a failure the stored state stays as it was, and so still holds all that was acknowledged.
   */
  private Future<Void> leave() {
    if (committed) {
      return transfers.run(this::remove).recover(this::leaveBehind);
    }
    if (direct != null && !parts.isEmpty()) {
      return parts.abort().recover(this::leaveBehind);
    }
    if (failed || sealed != null || size == opened.size()) {
      return parts.stored().transform(ended -> Future.succeededFuture());
    }
    return watch(parts.stored().compose(runs -> transfers.run(() -> save(runs))));
  }

  private void save(List<SpoolState.Run> runs) {
    byte[] inline = new byte[0];
    if (buffer.size() <= PartBuffer.IN_MEMORY_BYTES) {
      inline = buffer.small();
    } else {
      Piece piece = new Piece(newKey("piece"), buffer.size());
      bucket.put(piece.key(), new Bucket.Payload(piece.size(), buffer::open));
      pieces.add(piece);
    }
    home.save(
        key,
        new SpoolState(
            opened.partBytes(), runs, pieces, spent, new SpoolState.Inline(inline), digest));
  }

  private void remove() {
    List<StorageKey> keys = new ArrayList<>(spent);
    pieces.forEach(piece -> keys.add(piece.key()));
    keys.add(S3Spools.stateKey(key));
    keys.add(key.label());
    bucket.delete(keys);
  }

  private Future<Void> leaveBehind(Throwable failure) {
    LOG.warn("cannot tidy up after {}: {}", key.directory(), failure.getMessage());
    return Future.succeededFuture();
  }

  private StorageKey newKey(String kind) {
    return key.directory().child(kind + "-" + UUID.randomUUID());
  }

  private <T> Future<T> watch(Future<T> step) {
    return step.recover(
        failure -> {
          failed = true;
          return Future.failedFuture(
              failure instanceof Bucket.VanishedException
                  ? new SpoolGoneException(key.data())
                  : failure);
        });
  }
}
