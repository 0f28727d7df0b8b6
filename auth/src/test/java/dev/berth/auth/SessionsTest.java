package dev.berth.auth;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SessionsTest {
  private static final byte[] SECRET = {1};

  @Test
  void aSessionOpensOnlyWithItsSecretAndBeforeItsEnd() {
    String sealed = start("alice").sealed();

    assertThat(at(Sessions.LIFETIME.minusSeconds(1)).open(sealed, SECRET))
        .containsEntry("fact", "alice");
    assertThatThrownBy(() -> at(Sessions.LIFETIME).open(sealed, SECRET))
        .hasMessageContaining("has ended");
    assertThatThrownBy(() -> at(Duration.ZERO).open(sealed, new byte[] {2}))
        .hasMessageContaining("has ended");
  }

  @Test
  void aLoginThatABrowserWouldDropIsRefused() {
    assertThatThrownBy(() -> start("x".repeat(3000))).hasMessageContaining("does not fit");
  }

  private static Door.Session start(String fact) {
    return at(Duration.ZERO)
        .start(Door.Rights.toEverything(""), Map.of("fact", fact), Instant.MAX, SECRET);
  }

  private static Sessions at(Duration time) {
    return new Sessions(Clock.fixed(Instant.EPOCH.plus(time), ZoneOffset.UTC));
  }
}
