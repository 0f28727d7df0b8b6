package dev.berth.auth.token;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KeySetTest {
  @Test
  void saysWhereTheJsonIsMalformed() {
    assertThatThrownBy(() -> KeySet.ofJwks("{\n  “keys”: []\n}", "f"))
        .hasMessageEndingWith("malformed at line 2, column 3");
    assertThatThrownBy(() -> KeySet.ofJwks("{\"kty\": \"EC\"}", "f"))
        .hasMessageEndingWith("with a keys array");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {"kty":"rsa","n":"AQAB","e":"AQAB"}             | the first is malformed
          {"kty":"RSA","n":"AQAB","e":"AQAB","use":"enc"} | the first is not for signatures
          {"kty":"OKP","crv":"X25519","x":"AQAB"}         | the first is of another type
          """)
  void saysWhyNoKeyIsUsable(String key, String cause) {
    assertThatThrownBy(() -> KeySet.ofJwks("{\"keys\":[" + key + "]}", "keys.json"))
        .hasMessageContainingAll("keys.json: holds no usable signing key", cause);
  }
}
