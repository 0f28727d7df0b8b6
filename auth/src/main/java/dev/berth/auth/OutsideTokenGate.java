package dev.berth.auth;

import dev.berth.auth.token.TokenVerifier;
import dev.berth.auth.token.VerifiedToken;
import dev.berth.config.Action;
import dev.berth.config.AuthConfig;
import dev.berth.config.FileWatcher;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.time.Clock;
import java.util.List;

/**
 * distribution's {@code token} mode: another server decides, and its token says what it decided.
 */
final class OutsideTokenGate implements Gate {
  private final TokenVerifier verifier;
  private final BearerChallenges challenges;

  OutsideTokenGate(Vertx vertx, AuthConfig.Token config, FileWatcher files) {
    verifier = TokenVerifier.of(vertx, config, files);
    challenges =
        new BearerChallenges(
            config
                .autoRedirectPath()
                .<Challenge.Realm>map(Challenge.Realm.SameHost::new)
                .orElseGet(() -> new Challenge.Realm.Fixed(config.realm())),
            config.service());
  }

  @Override
  public Future<Pass> admit(Caller caller, List<Scope> needs) {
    if (!(caller.credentials() instanceof Credentials.Bearer bearer)) {
      return Future.failedFuture(challenges.forNoLogin(needs));
    }
    return verifier
        .verify(bearer.token())
        .compose(
            token -> Future.succeededFuture(decide(token, needs)),
            failure -> Future.failedFuture(challenges.after(failure, bearer, needs)));
  }

  /** The catalog scope shows every name, as in distribution: the rules are not known here. */
  private Pass decide(VerifiedToken token, List<Scope> needs) {
    challenges.requireCovered(needs, token);
    return needs.contains(Scope.CATALOG)
        ? Pass.toEverything(token.subject())
        : new Pass(
            token.subject(), repo -> Scope.of(repo, Action.PULL).isCoveredBy(token.access()));
  }

  @Override
  public Door door(Door.SharedSecret secret, Clock clock) {
    return new OutsideTokenDoor(verifier, secret, new Sessions(clock));
  }

  @Override
  public void close() {
    verifier.close();
  }
}
