package dev.berth.storage.filesystem;

import dev.berth.storage.async.ByteSource;
import io.vertx.core.Future;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;

/**
 * A range of an open file. Large batches are faster, but a slow client keeps its batches in memory,
 * so they shrink as more sources are open.
 */
final class FileSource implements ByteSource {
  private static final int SHARED_BYTES = 4 << 20;
  private static final int MIN_BATCH_BYTES = 16 << 10;
  private static final int MAX_BATCH_BYTES = 256 << 10;
  private static final AtomicInteger OPEN = new AtomicInteger();

  private final DiskThreads threads;
  private final FileChannel channel;
  private final long end;
  private final AtomicBoolean closed = new AtomicBoolean();
  private long position;

  FileSource(DiskThreads threads, FileChannel channel, long offset, long length) {
    this.threads = threads;
    this.channel = channel;
    position = offset;
    end = offset + length;
    OPEN.incrementAndGet();
  }

  @Override
  public Future<List<ByteBuffer>> next() {
    return next(ByteBuffer::allocate);
  }

  @Override
  public Future<List<ByteBuffer>> next(IntFunction<ByteBuffer> buffers) {
    long from = position;
    int count = (int) Math.min(batchBytes(), end - from);
    position += count;
    if (count == 0) {
      close();
      return Future.succeededFuture(List.of());
    }
    return threads.read(() -> List.of(readFully(from, buffers.apply(count))));
  }

  /** A power of two, so that it fills whole TLS records. */
  private static int batchBytes() {
    int share = Integer.highestOneBit(SHARED_BYTES / Math.max(1, OPEN.get()));
    return Math.max(MIN_BATCH_BYTES, Math.min(MAX_BATCH_BYTES, share));
  }

  private ByteBuffer readFully(long from, ByteBuffer buffer) throws IOException {
    while (buffer.hasRemaining()) {
      if (channel.read(buffer, from + buffer.position()) < 0) {
        throw new EOFException("a stored file shrank while it was read");
      }
    }
    return buffer.flip();
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      OPEN.decrementAndGet();
    }
  }
}
