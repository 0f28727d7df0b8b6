package dev.berth.storage.s3;

import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.WorkerExecutor;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;

/** Threads that wait for S3. */
record Workers(WorkerExecutor executor) {
  static Workers named(Vertx vertx, String name, int threads) {
    return new Workers(vertx.createSharedWorkerExecutor(name, threads, 1, TimeUnit.HOURS));
  }

  <T> Future<T> call(Callable<T> work) {
    return executor.executeBlocking(work, false);
  }

  Future<Void> run(Runnable work) {
    return call(() -> {
          work.run();
          return true;
        })
        .mapEmpty();
  }

  /** Blocks. */
  void close() {
    executor.close().await();
  }
}
