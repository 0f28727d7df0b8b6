package dev.berth.storage.filesystem;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;

/**
 * Writes many small buffers as a few large writes. The kernel then caches the file in large pages,
 * which are cheaper to write out and to send. Java's gathering write would keep a copy of every
 * buffer for each thread, so a few staging buffers are shared instead.
 */
final class BatchWriter {
  private static final int STAGING_BYTES = 1 << 20;
  private static final Semaphore STAGES = new Semaphore(4);
  private static final Queue<ByteBuffer> IDLE = new ConcurrentLinkedQueue<>();

  private BatchWriter() {}

  /** Blocks. */
  static void write(FileChannel file, List<ByteBuffer> batch) throws IOException {
    if (batch.size() == 1 || !STAGES.tryAcquire()) {
      for (ByteBuffer bytes : batch) {
        DurableFiles.writeFully(file, bytes);
      }
      return;
    }
    try {
      ByteBuffer idle = IDLE.poll();
      ByteBuffer stage = idle == null ? ByteBuffer.allocateDirect(STAGING_BYTES) : idle.clear();
      writeThrough(stage, file, batch);
      IDLE.add(stage);
    } finally {
      STAGES.release();
    }
  }

  private static void writeThrough(ByteBuffer stage, FileChannel file, List<ByteBuffer> batch)
      throws IOException {
    for (ByteBuffer bytes : batch) {
      while (bytes.hasRemaining()) {
        int count = Math.min(bytes.remaining(), stage.remaining());
        stage.put(bytes.slice(bytes.position(), count));
        bytes.position(bytes.position() + count);
        if (!stage.hasRemaining()) {
          DurableFiles.writeFully(file, stage.flip());
          stage.clear();
        }
      }
    }
    DurableFiles.writeFully(file, stage.flip());
  }
}
