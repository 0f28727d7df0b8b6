package dev.berth.auth.token;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class JwsTest {
  @Test
  void refusesATokenPastTheLimit() {
    assertThatThrownBy(() -> Jws.parse("x".repeat(Jws.MAX_LENGTH + 1)))
        .hasMessageContaining("limit of 32768");
  }
}
