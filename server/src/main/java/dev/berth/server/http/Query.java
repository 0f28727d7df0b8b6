package dev.berth.server.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.oci.ApiError;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A query string. Names are case-sensitive, and a plus sign is itself, as in {@code +json}. */
public final class Query {
  private static final Query EMPTY = new Query(Map.of());

  private final Map<String, List<String>> values;

  private Query(Map<String, List<String>> values) {
    this.values = values;
  }

  public static Query parse(@Nullable String raw) {
    if (raw == null || raw.isEmpty()) {
      return EMPTY;
    }
    Map<String, List<String>> values = new HashMap<>();
    for (String pair : raw.split("&", -1)) {
      String[] parts = pair.split("=", 2);
      values
          .computeIfAbsent(decode(parts[0]), name -> new ArrayList<>())
          .add(parts.length == 2 ? decode(parts[1]) : "");
    }
    return new Query(values);
  }

  /** A form's body, in which a plus sign is a space. */
  public static Query parseForm(byte[] body) {
    return parse(new String(body, UTF_8).replace("+", "%20"));
  }

  /** Undoes percent-escapes. */
  public static String decode(String text) {
    if (text.indexOf('%') < 0) {
      return text;
    }
    try {
      return URLDecoder.decode(text.replace("+", "%2B"), UTF_8);
    } catch (IllegalArgumentException e) {
      throw ApiError.UNSUPPORTED.because(400, "the URL or form holds a malformed percent-escape");
    }
  }

  /** The first value, unless that is empty. */
  public Optional<String> first(String name) {
    return all(name).stream().findFirst().filter(value -> !value.isEmpty());
  }

  public List<String> all(String name) {
    return values.getOrDefault(name, List.of());
  }
}
