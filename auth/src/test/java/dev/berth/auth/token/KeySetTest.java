package dev.berth.auth.token;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class KeySetTest {
  @Test
  void saysWhereTheJsonIsMalformed() {
    assertThatThrownBy(() -> KeySet.ofJwks("{\n  “keys”: []\n}", "f"))
        .hasMessageEndingWith("malformed at line 2, column 3");
    assertThatThrownBy(() -> KeySet.ofJwks("{\"kty\": \"EC\"}", "f"))
        .hasMessageEndingWith("with a keys array");
  }
}
