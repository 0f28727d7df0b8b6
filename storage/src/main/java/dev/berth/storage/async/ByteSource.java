package dev.berth.storage.async;

import io.vertx.core.Future;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;

/** Bytes that arrive only as fast as they are asked for, which keeps memory flat. */
public interface ByteSource {
  /**
   * The next bytes, or an empty list at the end. A source that is cut short fails. One call runs at
   * a time, and the buffers are the caller's to keep.
   */
  Future<List<ByteBuffer>> next();

  /** Frees what the source holds, and fails a pending {@link #next}. Any thread may call it. */
  void close();

  /** Hands each batch to the sink, asking for the next once the sink is done with the last. */
  default Future<Void> drainTo(Function<List<ByteBuffer>, Future<Void>> sink) {
    return Futures.repeat(
        () ->
            next()
                .compose(
                    batch ->
                        batch.isEmpty()
                            ? Future.succeededFuture(false)
                            : sink.apply(batch).map(true)));
  }

  static long length(List<ByteBuffer> batch) {
    long length = 0;
    for (ByteBuffer buffer : batch) {
      length += buffer.remaining();
    }
    return length;
  }

  static ByteSource of(ByteBuffer bytes) {
    AtomicReference<List<ByteBuffer>> rest =
        new AtomicReference<>(bytes.hasRemaining() ? List.of(bytes) : List.of());
    return new ByteSource() {
      @Override
      public Future<List<ByteBuffer>> next() {
        return Future.succeededFuture(rest.getAndSet(List.of()));
      }

      @Override
      public void close() {}
    };
  }
}
