package dev.berth.auth;

import dev.berth.oci.ApiError;
import io.vertx.core.Future;
import java.util.Optional;

/** For the modes in which a caller needs no secret. */
record OpenDoor() implements Door {
  @Override
  public Form form() {
    return Form.NONE;
  }

  @Override
  public Future<Optional<Rights>> visit(Caller caller) {
    return Future.succeededFuture(Optional.of(Rights.toEverything("")));
  }

  @Override
  public Future<Session> logIn(Caller caller, Credentials.Basic typed) {
    return Future.failedFuture(ApiError.UNSUPPORTED.because(400, "this registry has no logins"));
  }

  @Override
  public Future<Rights> resume(Caller caller, String sealed) {
    return Future.succeededFuture(Rights.toEverything(""));
  }
}
