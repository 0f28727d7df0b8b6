package dev.berth.storage.claim;

import dev.berth.oci.RepoName;
import dev.berth.storage.Layout;
import dev.berth.storage.async.Futures;
import dev.berth.storage.async.Ticker;
import dev.berth.storage.driver.Driver;
import dev.berth.storage.driver.Entry;
import dev.berth.storage.driver.StorageKey;
import dev.berth.storage.driver.StoreUnavailableException;
import io.vertx.core.Future;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Keeps a repository's deletes apart from its pushes of immutable tags, across processes. Each
 * posts a notice and then looks for the other side's, so whoever comes second sees the first. A
 * delete waits with its notice up and a push takes its own down, so the two never wait for each
 * other. A notice is a {@link Lease}.
 */
public final class DeleteGuard {
  private static final byte[] EMPTY = new byte[0];
  private static final String PUSH = "push";
  private static final String DELETE = "delete";
  private static final Duration PATIENCE = Duration.ofMinutes(2);
  private static final Duration SHORTEST_PAUSE = Duration.ofMillis(10);
  private static final Duration LONGEST_PAUSE = Duration.ofSeconds(1);

  private final Driver driver;
  private final Ticker ticker;

  public DeleteGuard(Driver driver, Ticker ticker) {
    this.driver = driver;
    this.ticker = ticker;
  }

  /** The work must check the lease before it creates a tag. */
  public Future<Void> pushing(RepoName repo, Function<Lease, Future<Void>> work) {
    return untilDone(
        () -> {
          StorageKey mine = notice(repo, PUSH);
          return posted(
              mine,
              lease ->
                  isClear(mine, prefix(repo, DELETE))
                      .compose(
                          clear ->
                              clear ? work.apply(lease).map(true) : Future.succeededFuture(false)));
        });
  }

  /** The work must {@linkplain Lease#require require} the lease before it deletes. */
  public <T> Future<T> deleting(RepoName repo, Function<Lease, Future<T>> work) {
    StorageKey mine = notice(repo, DELETE);
    return posted(
        mine,
        lease ->
            untilDone(() -> isClear(mine, prefix(repo, PUSH))).compose(clear -> work.apply(lease)));
  }

  /** A change that the store did not answer may yet land, so then the notice is left to expire. */
  private <T> Future<T> posted(StorageKey notice, Function<Lease, Future<T>> work) {
    Supplier<Future<Void>> post = () -> driver.post(notice, EMPTY);
    return Lease.take(ticker, post, post)
        .compose(
            lease ->
                Futures.attempt(() -> work.apply(lease))
                    .recover(failure -> Future.failedFuture(explain(failure)))
                    .transform(
                        outcome ->
                            lease
                                .end()
                                .compose(
                                    ended ->
                                        outcome.cause() instanceof StoreUnavailableException
                                            ? Future.<Void>succeededFuture()
                                            : driver.delete(notice))
                                .transform(either -> Futures.of(outcome))));
  }

  private static Throwable explain(Throwable failure) {
    return failure instanceof Lease.LapsedException
        ? new StoreUnavailableException("a request gave up: " + failure.getMessage(), failure)
        : failure;
  }

  /** The time of the caller's own notice is the store's clock. Expired notices are cleared away. */
  private Future<Boolean> isClear(StorageKey mine, String rivals) {
    return driver
        .files(Layout.guards())
        .compose(
            notices -> {
              Instant expiry =
                  notices.stream()
                      .filter(notice -> notice.key().equals(mine))
                      .findFirst()
                      .orElseThrow(Lease.LapsedException::new)
                      .modified()
                      .minus(Lease.TERM_AS_SEEN);
              List<Entry> expired =
                  notices.stream().filter(notice -> notice.modified().isBefore(expiry)).toList();
              boolean clear =
                  notices.stream()
                      .filter(notice -> !notice.modified().isBefore(expiry))
                      .noneMatch(notice -> notice.key().below(Layout.guards()).startsWith(rivals));
              return Futures.forEach(expired, 1, notice -> driver.delete(notice.key())).map(clear);
            });
  }

  private Future<Void> untilDone(Supplier<Future<Boolean>> attempt) {
    long began = ticker.nanos();
    return Futures.repeat(
        () ->
            attempt
                .get()
                .compose(done -> done ? Future.succeededFuture(false) : pause(began).map(true)));
  }

  private Future<Void> pause(long began) {
    Duration waited = ticker.since(began);
    if (waited.compareTo(PATIENCE) > 0) {
      throw new StoreUnavailableException(
          "deletes and pushes of immutable tags held each other up for "
              + PATIENCE.toMinutes()
              + " minutes",
          null);
    }
    Duration pause = SHORTEST_PAUSE.plus(waited.dividedBy(4));
    return ticker.sleep(pause.compareTo(LONGEST_PAUSE) < 0 ? pause : LONGEST_PAUSE);
  }

  private static StorageKey notice(RepoName repo, String side) {
    return Layout.guards().child(prefix(repo, side) + ClaimBoard.newId());
  }

  private static String prefix(RepoName repo, String side) {
    return side + "." + Long.toHexString(Name.repository(repo.path()).hash()) + ".";
  }
}
