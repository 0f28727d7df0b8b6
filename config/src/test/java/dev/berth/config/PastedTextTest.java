package dev.berth.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a web page or a word processor does to a config never changes its meaning unseen. */
class PastedTextTest {
  private static final String CLEAN =
      """
      version: 0.1
      storage:
        filesystem:
          rootdirectory: /data
        delete: {enabled: true}
      """;

  private static Config load(String yaml) {
    return ConfigLoader.parse(yaml, Map.of()).config();
  }

  @ParameterizedTest
  @ValueSource(strings = {"\u00A0\n", " \u200B\n", "\n\uFEFF"})
  void unseenCharactersAroundLineEndsAreDropped(String lineEnd) {
    assertThat(load(CLEAN.replace("\n", lineEnd)).storage()).isEqualTo(load(CLEAN).storage());
  }

  @Test
  void aNoBreakSpaceBeforeAKeyOrAValueIsNamed() {
    assertThatThrownBy(() -> load(CLEAN.replace("  delete", "\u00A0\u00A0delete")))
        .hasMessageContainingAll("config:5", "U+00A0");
    assertThatThrownBy(() -> load(CLEAN.replace("/data", "\u00A0/data")))
        .hasMessageContainingAll("config:4", "rootdirectory", "U+00A0");
  }

  @Test
  void curlyQuotesAreRefusedUnlessQuoted() {
    assertThatThrownBy(() -> load(CLEAN.replace("/data", "“/data”")))
        .hasMessageContainingAll("config:4", "curly quotes");
    assertThat(load(CLEAN.replace("/data", "'“/data”'")).storage().toString()).contains("“/data”");
  }
}
