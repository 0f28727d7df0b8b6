package dev.berth.storage.s3;

import dev.berth.storage.driver.StoreUnavailableException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of one part until S3 has them, since a retry must send them again. Past a few KiB they
 * wait in a temporary file that has no name: memory then stays flat with any number of slow
 * uploads, and a kill leaves nothing behind. Every method blocks.
 */
final class PartBuffer {
  static final int IN_MEMORY_BYTES = 64 << 10;

  private final ByteArrayOutputStream memory = new ByteArrayOutputStream();
  private @Nullable FileChannel file;
  private long size;

  long size() {
    return size;
  }

  void append(ByteBuffer bytes) {
    size += bytes.remaining();
    if (size <= IN_MEMORY_BYTES) {
      byte[] copy = new byte[bytes.remaining()];
      bytes.get(copy);
      memory.writeBytes(copy);
      return;
    }
    try {
      if (file == null) {
        file =
            FileChannel.open(
                Files.createTempFile("berth-part-", ""),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
        write(file, ByteBuffer.wrap(memory.toByteArray()));
      }
      write(file, bytes);
    } catch (IOException e) {
      throw unusable(e);
    }
  }

  /** All the bytes, while they are few enough to be in memory. */
  byte[] small() {
    return memory.toByteArray();
  }

  InputStream open() {
    return file == null ? new ByteArrayInputStream(small()) : new Reader(file);
  }

  void close() {
    try {
      if (file != null) {
        file.close();
      }
    } catch (IOException e) {
      throw unusable(e);
    }
  }

  private static void write(FileChannel file, ByteBuffer bytes) throws IOException {
    while (bytes.hasRemaining()) {
      file.write(bytes);
    }
  }

  private static StoreUnavailableException unusable(IOException e) {
    return new StoreUnavailableException(
        "cannot buffer an upload in "
            + System.getProperty("java.io.tmpdir")
            + " (java.io.tmpdir): "
            + e,
        e);
  }

  /** Reads in large steps, whatever its caller asks for, and leaves the file open. */
  private static final class Reader extends InputStream {
    private final FileChannel file;
    private final ByteBuffer ahead = ByteBuffer.allocate(IN_MEMORY_BYTES).flip();
    private long position;

    Reader(FileChannel file) {
      this.file = file;
    }

    @Override
    public int read() throws IOException {
      return fill() ? ahead.get() & 0xff : -1;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      if (!fill()) {
        return length == 0 ? 0 : -1;
      }
      int count = Math.min(length, ahead.remaining());
      ahead.get(into, offset, count);
      return count;
    }

    private boolean fill() throws IOException {
      if (!ahead.hasRemaining()) {
        position += Math.max(0, file.read(ahead.clear(), position));
        ahead.flip();
      }
      return ahead.hasRemaining();
    }
  }
}
