package dev.berth.auth.token;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.berth.oci.ApiException;
import io.vertx.core.Future;
import java.time.Clock;
import java.time.Instant;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/** Remembers good tokens until they expire, or the keys that vouched for them are replaced. */
final class TokenCache<T> {
  private static final int MAX_CHARACTERS = 4 * 1024 * 1024;

  private record Entry<T>(Future<T> value, long untilMillis, BooleanSupplier keysUnchanged) {}

  private final Clock clock;
  private final Cache<String, Entry<T>> entries =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_CHARACTERS)
          .<String, Entry<T>>weigher((jwt, entry) -> jwt.length())
          .build();

  TokenCache(Clock clock) {
    this.clock = clock;
  }

  boolean knows(String jwt) {
    return jwt.length() <= Jws.MAX_LENGTH && entries.getIfPresent(jwt) != null;
  }

  /** Answers from memory, or else parses the token for {@code check}, which may throw a refusal. */
  Future<T> getOr(String jwt, Function<Jws, Future<T>> check) {
    Entry<T> entry = entries.getIfPresent(jwt);
    if (entry != null) {
      if (clock.millis() <= entry.untilMillis() && entry.keysUnchanged().getAsBoolean()) {
        return entry.value();
      }
      entries.invalidate(jwt);
    }
    try {
      return check.apply(Jws.parse(jwt));
    } catch (ApiException refusal) {
      return Future.failedFuture(refusal);
    }
  }

  void put(String jwt, T value, Instant until, BooleanSupplier keysUnchanged) {
    entries.put(
        jwt, new Entry<>(Future.succeededFuture(value), until.toEpochMilli(), keysUnchanged));
  }
}
