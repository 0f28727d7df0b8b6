package dev.berth.storage.async;

import static org.assertj.core.api.Assertions.assertThat;

import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FuturesTest {
  @Test
  void stepsThatCompleteAtOnceUseNoStack() {
    List<Integer> items = IntStream.range(0, 200_000).boxed().toList();
    assertThat(Futures.map(items, 4, Future::succeededFuture).result()).isEqualTo(items);
  }

  @Test
  void aFailureStartsNothingMoreAndWaitsForWhatRuns() {
    List<Promise<Void>> started = new ArrayList<>();
    Future<Void> all =
        Futures.forEach(
            List.of(1, 2, 3, 4),
            2,
            item -> {
              Promise<Void> promise = Promise.promise();
              started.add(promise);
              return promise.future();
            });
    started.get(0).fail("first");
    assertThat(all.isComplete()).isFalse();
    started.get(1).complete();
    assertThat(all.cause()).hasMessage("first");
    assertThat(started).hasSize(2);
  }
}
