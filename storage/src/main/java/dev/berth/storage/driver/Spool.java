package dev.berth.storage.driver;

import dev.berth.storage.async.ByteSource;
import io.vertx.core.Future;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * A file of any size that grows over several requests, and then takes its final name at once. It
 * only ever grows, so a hash of its first bytes stays true. One call runs at a time.
 */
public interface Spool {
  long size();

  /** Consumes the buffers. Completes when the spool is ready for more. */
  Future<Void> append(List<ByteBuffer> batch);

  /** Reads back everything from an offset on. */
  ByteSource readFrom(long offset);

  /** Makes the bytes the durable content of the target, and ends the spool. */
  Future<Void> commit(StorageKey target);

  /** Lets the next writer in. What was appended and not committed is kept. */
  Future<Void> close();
}
