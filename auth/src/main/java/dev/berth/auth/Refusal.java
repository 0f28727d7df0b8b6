package dev.berth.auth;

import dev.berth.oci.ApiError;
import dev.berth.oci.ApiException;
import java.util.Optional;

/**
 * A gate's no: the error to answer with, who was refused if that is known, and how to try again.
 */
public final class Refusal extends RuntimeException {
  private final ApiException error;
  private final String user;
  private final Optional<Challenge> challenge;

  private Refusal(ApiException error, String user, Optional<Challenge> challenge) {
    super(error.getMessage(), null, false, false);
    this.error = error;
    this.user = user;
    this.challenge = challenge;
  }

  static Refusal challenging(Challenge challenge, String user, String why) {
    return new Refusal(ApiError.UNAUTHORIZED.because(why), user, Optional.of(challenge));
  }

  static Refusal denying(String user, String why) {
    return new Refusal(ApiError.DENIED.because(why), user, Optional.empty());
  }

  /** Gives a failed check of credentials its challenge. An outage or a throttle gets none. */
  static Throwable after(Throwable failure, Challenge challenge, Credentials credentials) {
    if (!(failure instanceof ApiException error)) {
      return failure;
    }
    return new Refusal(
        error,
        credentials instanceof Credentials.Basic basic ? basic.user() : "",
        Optional.of(challenge).filter(any -> error.error() == ApiError.UNAUTHORIZED));
  }

  public ApiException error() {
    return error;
  }

  /** After a failed login, the name that was tried. */
  public String user() {
    return user;
  }

  public Optional<Challenge> challenge() {
    return challenge;
  }
}
