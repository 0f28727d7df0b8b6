package dev.berth.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Base64;
import org.jspecify.annotations.Nullable;

/** What an {@code Authorization} header holds. None of these prints its secret. */
public sealed interface Credentials {
  Credentials NONE = new None();

  record None() implements Credentials {}

  /** Another scheme, or a malformed value. */
  record Unusable() implements Credentials {}

  record Basic(String user, String password) implements Credentials {
    @Override
    public String toString() {
      return "Basic[" + user + "]";
    }
  }

  record Bearer(String token) implements Credentials {
    @Override
    public String toString() {
      return "Bearer";
    }
  }

  static Credentials parse(@Nullable String header) {
    if (header == null || header.isBlank()) {
      return NONE;
    }
    if (header.regionMatches(true, 0, "Bearer ", 0, 7)) {
      return new Bearer(header.substring(7).strip());
    }
    if (!header.regionMatches(true, 0, "Basic ", 0, 6)) {
      return new Unusable();
    }
    try {
      String pair = new String(Base64.getDecoder().decode(header.substring(6).strip()), UTF_8);
      int colon = pair.indexOf(':');
      if (colon < 0) {
        return new Unusable();
      }
      // Some clients send an empty name and password when they have no login.
      return pair.length() == 1
          ? NONE
          : new Basic(pair.substring(0, colon), pair.substring(colon + 1));
    } catch (IllegalArgumentException notBase64) {
      return new Unusable();
    }
  }
}
