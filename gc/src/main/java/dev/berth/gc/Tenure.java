package dev.berth.gc;

import dev.berth.storage.claim.ClaimBoard;
import dev.berth.storage.claim.Lease;
import dev.berth.storage.claim.Name;
import io.vertx.core.Future;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/** One collector's sole hold on the store, from taking the lease to giving it up. */
final class Tenure {
  private final Lease lease;
  private final ClaimWatch watch;
  private final BooleanSupplier stopped;
  private final AtomicBoolean leftToExpire;

  private Tenure(
      Lease lease, ClaimWatch watch, BooleanSupplier stopped, AtomicBoolean leftToExpire) {
    this.leftToExpire = leftToExpire;
    this.lease = lease;
    this.watch = watch;
    this.stopped = stopped;
  }

  /** Posts a notice and then looks for another's. Of two that start at once, both may back off. */
  static <T> Future<T> during(
      ClaimBoard board, Duration grace, BooleanSupplier stopped, Function<Tenure, Future<T>> work) {
    String id = ClaimBoard.newId();
    AtomicBoolean leftToExpire = new AtomicBoolean();
    return board
        .startCollector(id)
        .compose(
            lease ->
                board
                    .list()
                    .compose(
                        first -> {
                          Tenure tenure =
                              new Tenure(
                                  lease,
                                  new ClaimWatch(board, id, first, grace),
                                  stopped,
                                  leftToExpire);
                          if (tenure.watch.hasRival()) {
                            throw new CollectorBusyException();
                          }

                          return work.apply(tenure);
                        })
                    .eventually(
                        () ->
                            lease
                                .end()
                                .compose(
                                    ended ->
                                        !leftToExpire.get()
                                            ? board.withdrawCollector(id)
                                            : Future.succeededFuture())));
  }

  ClaimWatch watch() {
    return watch;
  }

  boolean hasLease() {
    return lease.isValid();
  }

  /** Whether the collector may go on. */
  boolean holds() {
    return hasLease() && !stopped.getAsBoolean();
  }

  void require() {
    if (!holds()) {
      throw new CollectionException(
          hasLease()
              ? "the collection was stopped"
              : "the collector lost its lease: it was stalled, or cut off from the store, for "
                  + Lease.USABLE.toSeconds()
                  + " s");
    }
  }

  /** Keeps the next collector away for as long as a request of this one may still land. */
  void leaveToExpire() {
    leftToExpire.set(true);
  }

  void spare(List<Name> names, Garbage garbage, Ledger ledger) {
    names.forEach(name -> garbage.keep(name, item -> ledger.held(item, watch.grace().end())));
  }

  Future<Void> spareNewClaims(Garbage garbage, Ledger ledger) {
    return watch
        .look()
        .map(
            names -> {
              spare(names, garbage, ledger);
              return true;
            })
        .mapEmpty();
  }
}
