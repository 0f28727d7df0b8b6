package dev.berth.storage.filesystem;

import dev.berth.storage.async.ByteSource;
import dev.berth.storage.driver.Content;
import io.vertx.core.Future;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An open file. It stays readable if its name is removed or replaced meanwhile. */
record FileContent(DiskThreads threads, FileChannel channel, long size) implements Content {
  private static final Logger LOG = LoggerFactory.getLogger(FileContent.class);
  private static final int READ_BYTES = 256 << 10;

  /** The kernel sends a file on the event loop, which must not wait for a network mount. */
  @Override
  public Optional<FileChannel> file() {
    return threads.isLocal() ? Optional.of(channel) : Optional.empty();
  }

  @Override
  public ByteSource read(long offset, long length) {
    return new ByteSource() {
      private long position = offset;

      @Override
      public Future<List<ByteBuffer>> next() {
        long from = position;
        int count = (int) Math.min(READ_BYTES, offset + length - from);
        position += count;
        return count == 0
            ? Future.succeededFuture(List.of())
            : threads.read(() -> List.of(readFully(from, count)));
      }

      @Override
      public void close() {}
    };
  }

  private ByteBuffer readFully(long from, int count) throws IOException {
    ByteBuffer buffer = ByteBuffer.allocate(count);
    while (buffer.hasRemaining()) {
      if (channel.read(buffer, from + buffer.position()) < 0) {
        throw new EOFException("a stored file shrank while it was read");
      }
    }
    return buffer.flip();
  }

  @Override
  public void close() {
    threads
        .lookup(
            () -> {
              channel.close();
              return true;
            })
        .onFailure(e -> LOG.warn("cannot close a stored file", e));
  }
}
