package dev.berth.storage.filesystem;

import dev.berth.storage.async.ByteSource;
import dev.berth.storage.driver.Content;
import java.nio.channels.FileChannel;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An open file. It stays readable if its name is removed or replaced meanwhile. */
record FileContent(DiskThreads threads, FileChannel channel, long size) implements Content {
  private static final Logger LOG = LoggerFactory.getLogger(FileContent.class);

  /** The kernel sends a file on the event loop, which must not wait for a network mount. */
  @Override
  public Optional<FileChannel> file() {
    return threads.isLocal() ? Optional.of(channel) : Optional.empty();
  }

  @Override
  public ByteSource read(long offset, long length) {
    return new FileSource(threads, channel, offset, length);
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
