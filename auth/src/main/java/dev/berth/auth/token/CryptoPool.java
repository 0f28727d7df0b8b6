package dev.berth.auth.token;

import dev.berth.oci.ApiError;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.WorkerExecutor;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;

/** Runs signature work off the event loops, on at most half of the cores, with a bounded queue. */
public final class CryptoPool {
  static final int MAX_WAITING = 512;
  private static final int THREADS =
      Math.max(1, Math.min(4, Runtime.getRuntime().availableProcessors() / 2));

  private final WorkerExecutor workers;
  private final AtomicInteger waiting = new AtomicInteger();

  /** Pools of one name share their threads, which end with Vert.x. */
  public CryptoPool(Vertx vertx, String name) {
    workers = vertx.createSharedWorkerExecutor("berth-" + name, THREADS);
  }

  /** The result arrives on the caller's context. */
  public <T> Future<T> run(Callable<T> work) {
    if (waiting.incrementAndGet() > MAX_WAITING) {
      waiting.decrementAndGet();
      return Future.failedFuture(
          ApiError.TOOMANYREQUESTS.because(
              "too many signatures are waiting their turn; try again"));
    }
    return workers.executeBlocking(
        () -> {
          try {
            return work.call();
          } finally {
            waiting.decrementAndGet();
          }
        },
        false);
  }
}
