package dev.berth.auth.token;

import java.time.Duration;
import java.time.Instant;

/** A token that Berth has just signed. */
public record IssuedToken(String jwt, Instant issuedAt, Duration expiresIn) {
  /** Leaves the token out, as it is a secret. */
  @Override
  public String toString() {
    return "token issued at " + issuedAt + " for " + expiresIn;
  }
}
