package dev.berth.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.URI;
import java.util.List;
import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ParsingTest {
  @Property(seed = "7", tries = 200)
  void aQuotedValueSurvivesWhateverFollows(
      @ForAll @Chars({'a', '"', '\\', ',', '=', ' '}) String value,
      @ForAll @Chars({'b', '"', '\\', ',', '=', ' '}) String rest) {
    String quoted = value.replace("\\", "\\\\").replace("\"", "\\\"");
    assertThat(
            Challenge.best(List.of("Basic realm=\"" + quoted + "\"," + rest))
                .orElseThrow()
                .get("realm"))
        .isEqualTo(value);
  }

  @Test
  void anOverlongChallengeIsPassedOver() {
    assertThat(Challenge.best(List.of("Basic realm=" + "x".repeat(Challenge.MAX_CHARS)))).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "corp.example, corp.example, true",
    "corp.example, a.corp.example, true",
    "corp.example, acorp.example, false",
    ".corp.example, corp.example, false",
    "*.CORP.example, a.corp.example, true",
    "corp.example:443, corp.example, true",
    "corp.example:5000, corp.example, false",
    "2001:db8::/32, [2001:db8::1], true",
    "'', my_registry:5000, false",
    "'', localhost, true"
  })
  void noProxyIsReadAsGoReadsIt(String exempt, String host, boolean direct) {
    var proxies = new Proxies(Map.of("HTTPS_PROXY", "proxy.example:3128", "no_proxy", exempt));
    assertThat(proxies.towards(Origin.of(URI.create("https://" + host))).isEmpty())
        .isEqualTo(direct);
  }

  @Test
  void aBadProxyIsNamedWithoutItsPassword() {
    assertThatThrownBy(() -> new Proxies(Map.of("HTTP_PROXY", "http://a:hush hush@proxy.example")))
        .hasMessageStartingWith("HTTP_PROXY: expected a URL")
        .hasMessageNotContaining("hush");
  }
}
