package dev.berth.server.http;

import java.util.OptionalLong;

/** Numbers as HTTP spells them: ASCII digits, with no sign. */
public final class Numbers {
  private static final int MAX_EXACT_DIGITS = 18;

  private Numbers() {}

  /** Empty unless the text is all digits. A number too large for a long is the largest long. */
  public static OptionalLong parse(String text) {
    if (text.isEmpty() || !text.chars().allMatch(c -> c >= '0' && c <= '9')) {
      return OptionalLong.empty();
    }
    return OptionalLong.of(
        text.length() > MAX_EXACT_DIGITS ? Long.MAX_VALUE : Long.parseLong(text));
  }
}
