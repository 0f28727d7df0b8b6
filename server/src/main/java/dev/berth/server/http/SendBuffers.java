package dev.berth.server.http;

import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * A few direct buffers that downloads share. Bytes on the heap are copied twice more on their way
 * from a file to a socket.
 *
 * <p>After a failed read or write nobody can tell who still uses a buffer, and its next bytes could
 * reach the wrong client. So it is never given back, and is replaced once it has been collected.
 */
final class SendBuffers {
  /** The buffers of one batch. */
  final class Loan implements IntFunction<ByteBuffer> {
    private final List<ByteBuffer> taken = new ArrayList<>(1);

    /** A buffer of just this size, on the heap if no shared one is to be had. */
    @Override
    public ByteBuffer apply(int bytes) {
      ByteBuffer shared = bytes > size ? null : take();
      if (shared == null) {
        return ByteBuffer.allocate(bytes);
      }
      taken.add(shared);
      return shared.slice(0, bytes);
    }

    boolean holdsShared() {
      return !taken.isEmpty();
    }

    void giveBack() {
      synchronized (SendBuffers.this) {
        taken.forEach(idle::push);
        taken.clear();
      }
    }
  }

  private final int most;
  private final int size;
  private final Deque<ByteBuffer> idle = new ArrayDeque<>();
  private final List<WeakReference<ByteBuffer>> all = new ArrayList<>();

  SendBuffers(int most, int size) {
    this.most = most;
    this.size = size;
  }

  Loan loan() {
    return new Loan();
  }

  private synchronized @Nullable ByteBuffer take() {
    if (!idle.isEmpty()) {
      return idle.pop();
    }
    all.removeIf(buffer -> buffer.refersTo(null));
    if (all.size() == most) {
      return null;
    }
    ByteBuffer buffer = ByteBuffer.allocateDirect(size);
    all.add(new WeakReference<>(buffer));
    return buffer;
  }
}
