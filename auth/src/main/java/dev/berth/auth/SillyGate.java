package dev.berth.auth;

import dev.berth.config.AuthConfig;
import io.vertx.core.Future;
import java.time.Clock;
import java.util.List;

/** distribution's mode for testing clients: any {@code Authorization} header passes. */
record SillyGate(AuthConfig.Silly config) implements Gate {
  @Override
  public Door door(Door.SharedSecret secret, Clock clock) {
    return new OpenDoor();
  }

  @Override
  public Future<Pass> admit(Caller caller, List<Scope> needs) {
    if (caller.credentials() instanceof Credentials.None) {
      Challenge challenge =
          new Challenge.Bearer(
              new Challenge.Realm.Fixed(config.realm()), config.service(), needs, "");
      return Future.failedFuture(
          Refusal.challenging(challenge, "", "send an Authorization header"));
    }
    return Future.succeededFuture(Pass.toEverything("silly"));
  }
}
