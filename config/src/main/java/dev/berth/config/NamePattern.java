package dev.berth.config;

import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;
import java.util.Optional;

/**
 * Matches whole names, in linear time. {@code *} stays within a path segment, {@code **} crosses
 * segments, and {@code re:} starts a regular expression. {@code ${user}} is the caller's name, as
 * literal text.
 */
public final class NamePattern {
  private static final String USER = "${user}";
  private static final String REGEX = "re:";

  private final String text;
  private final Pattern compiled;

  private NamePattern(String text) {
    this.text = text;
    this.compiled = compile(text, "user");
  }

  /** Throws {@link IllegalArgumentException}, with the cause as its message. */
  public static NamePattern parse(String text) {
    if (text.isEmpty() || text.replace(USER, "").contains("${")) {
      throw new IllegalArgumentException(
          "a pattern is not empty, and its only variable is " + USER);
    }
    try {
      return new NamePattern(text);
    } catch (PatternSyntaxException e) {
      throw new IllegalArgumentException("not a regular expression: " + e.getDescription(), e);
    }
  }

  public boolean needsUser() {
    return text.contains(USER);
  }

  /** A pattern that {@link #needsUser} matches nothing. */
  public boolean matches(String name) {
    return !needsUser() && compiled.matches(name);
  }

  /** This pattern for one caller, or none if it names the user and that is no path segment. */
  public Optional<NamePattern> forUser(String user) {
    if (!needsUser()) {
      return Optional.of(this);
    }
    if (user.isEmpty() || user.contains("/")) {
      return Optional.empty();
    }
    try {
      return Optional.of(new NamePattern(REGEX + compile(text, user).pattern()));
    } catch (PatternSyntaxException tooLong) {
      return Optional.empty();
    }
  }

  private static Pattern compile(String text, String user) {
    String regex = text.startsWith(REGEX) ? text.substring(REGEX.length()) : globToRegex(text);
    return Pattern.compile(regex.replace(USER, "(?:" + Pattern.quote(user) + ")"), Pattern.DOTALL);
  }

  private static String globToRegex(String glob) {
    StringBuilder regex = new StringBuilder();
    for (int at = 0; at < glob.length(); ) {
      if (glob.startsWith(USER, at)) {
        regex.append(USER);
        at += USER.length();
      } else if (glob.startsWith("**", at)) {
        regex.append(".*");
        at += 2;
      } else {
        int c = glob.codePointAt(at);
        regex.append(c == '*' ? "[^/]*" : Pattern.quote(Character.toString(c)));
        at += Character.charCount(c);
      }
    }
    return regex.toString();
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof NamePattern pattern && pattern.text.equals(text);
  }

  @Override
  public int hashCode() {
    return text.hashCode();
  }

  @Override
  public String toString() {
    return text;
  }
}
