package dev.berth.storage.s3;

import dev.berth.config.S3Config;
import dev.berth.storage.driver.StoreUnavailableException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.exception.SdkClientException;

/** Repeats a request within a bound. Every request that Berth makes is safe to make twice. */
record Retries(S3Config config) {
  static final int MOST_ATTEMPTS = 7;
  private static final Logger LOG = LoggerFactory.getLogger(Retries.class);

  interface Attempt<T> {
    T run(Patience patience) throws IOException;
  }

  /** The cause of the {@link StoreUnavailableException} is the last attempt's failure. */
  <T> T call(String action, Object subject, Patience patience, Attempt<T> attempt) {
    long end = System.nanoTime() + patience.total().toNanos();
    for (int attempts = 1; ; attempts++) {
      Exception failure;
      try {
        return attempt.run(patience.forAttempt(Duration.ofNanos(end - System.nanoTime())));
      } catch (AwsServiceException e) {
        failure = Refusal.of(e);
      } catch (Refusal | IOException | UncheckedIOException | SdkClientException e) {
        failure = e;
      }
      long longest = patience.firstPause().toNanos() << (attempts - 1);
      long pause = ThreadLocalRandom.current().nextLong(longest / 2, longest + 1);
      boolean timeLeft = end - System.nanoTime() - pause > patience.silence().toNanos() / 4;
      // A transfer that spent its time making progress still gets a second chance.
      boolean again =
          attempts < MOST_ATTEMPTS && (timeLeft || (attempts == 1 && !patience.strict()));
      if (!again || (failure instanceof Refusal refusal && !refusal.mayPass()) || !sleep(pause)) {
        throw unavailable(action + " " + subject, failure);
      }
      LOG.debug("S3: trying again to {} {}: {}", action, subject, failure.getMessage());
    }
  }

  private StoreUnavailableException unavailable(String request, Exception failure) {
    Optional<String> advice =
        failure instanceof Refusal refusal ? refusal.advice(config) : Optional.empty();
    String what = "cannot " + request + " in S3: " + failure.getMessage();
    return new StoreUnavailableException(
        advice.map(setting -> setting + " (" + what + ")").orElse(what), failure);
  }

  private static boolean sleep(long nanos) {
    try {
      TimeUnit.NANOSECONDS.sleep(nanos);
      return true;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }
}
