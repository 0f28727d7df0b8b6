package dev.berth.auth;

import io.vertx.core.Future;
import java.time.Clock;
import java.util.List;

/** No {@code auth} section: anybody may do everything. */
record OpenGate() implements Gate {
  private static final Future<Pass> OPEN = Future.succeededFuture(Pass.toEverything(""));

  @Override
  public Future<Pass> admit(Caller caller, List<Scope> needs) {
    return OPEN;
  }

  @Override
  public Door door(Door.SharedSecret secret, Clock clock) {
    return new OpenDoor();
  }
}
