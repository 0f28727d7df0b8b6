package dev.berth.config;

import java.net.URI;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * What a reader sees of one section: typed values, with the table's defaults. Whatever is read is
 * also noted as an effective setting, so {@code berth check} cannot disagree with the server.
 */
final class Section {
  static final String HIDDEN = "<hidden>";

  private final Setting setting;
  private final Value.Mapping written;
  private final Supplier<Map<String, Object>> effective;
  private final List<String> warnings;
  private final Map<String, Section> sections = new LinkedHashMap<>();

  Section(
      Setting setting,
      Value value,
      Supplier<Map<String, Object>> effective,
      List<String> warnings) {
    this.setting = setting;
    this.written = Typed.section(value, setting);
    this.effective = effective;
    this.warnings = warnings;
  }

  /** Whether the key is written, even with no value. */
  boolean names(String name) {
    return written.entries().containsKey(name);
  }

  boolean has(String name) {
    Value value = written.entries().get(name);
    return value != null && !value.isBlank();
  }

  Section section(String name) {
    return sections.computeIfAbsent(
        name,
        unused -> {
          Map<String, Object> shown = new LinkedHashMap<>();
          return new Section(row(name), value(name), () -> show(name, shown), warnings);
        });
  }

  List<Section> sections(String name) {
    List<Section> items = new ArrayList<>();
    List<Map<String, Object>> shown = show(name, new ArrayList<>());
    for (Value item : Typed.items(value(name))) {
      Map<String, Object> fields = new LinkedHashMap<>();
      shown.add(fields);
      items.add(new Section(row(name), item, () -> fields, warnings));
    }
    return items;
  }

  String text(String name) {
    return read(name, Typed::text);
  }

  boolean bool(String name) {
    return read(name, Typed::bool);
  }

  int integer(String name) {
    return read(name, Typed::integer);
  }

  Duration duration(String name) {
    read(name, Typed::text);
    return Typed.duration(value(name), row(name).key());
  }

  /** An absolute path; a relative one starts at the working directory, as in distribution. */
  Path path(String name) {
    try {
      Path path = Path.of(text(name)).toAbsolutePath();
      show(name, path.toString());
      return path;
    } catch (InvalidPathException e) {
      throw mistake(name, "not a usable path: " + e.getReason());
    }
  }

  List<String> texts(String name) {
    return read(name, Typed::texts);
  }

  /** The section, once it is known to hold each of these keys with a value. */
  Section require(String... names) {
    for (String name : names) {
      if (!has(name) || (value(name) instanceof Value.Scalar text && text.text().isBlank())) {
        throw mistake(name, "missing");
      }
    }
    return this;
  }

  Optional<Path> optionalPath(String name) {
    return has(name) ? Optional.of(path(name)) : Optional.empty();
  }

  /** Text through a parser, whose {@link IllegalArgumentException} says what is wrong. */
  <T> T parsed(String name, Function<String, T> parser) {
    text(name);
    return parse(value(name), name, parser);
  }

  /** The same for each item of a list. */
  <T> List<T> each(String name, Function<String, T> parser) {
    if (!texts(name).isEmpty()) {
      return Typed.items(value(name)).stream().map(item -> parse(item, name, parser)).toList();
    }
    effective.get().remove(name);
    return List.of();
  }

  private <T> T parse(Value value, String name, Function<String, T> parser) {
    String key = row(name).key();
    try {
      return parser.apply(Typed.text(value, key).strip());
    } catch (IllegalArgumentException e) {
      throw value.origin().mistake(key, String.valueOf(e.getMessage()));
    }
  }

  /** As {@link #parsed}, for a URL whose query is not to be shown. */
  URI urlWithSecretQuery(String name, Function<String, URI> parser) {
    URI url = parsed(name, parser);
    show(name, url.toString().replaceFirst("\\?.*", "?" + HIDDEN));
    return url;
  }

  /** One of an enum's constants, in any case. */
  <E extends Enum<E>> E oneOf(String name, Class<E> type) {
    List<String> words =
        Arrays.stream(type.getEnumConstants()).map(e -> e.name().toLowerCase(Locale.ROOT)).toList();
    String word = text(name).strip().toLowerCase(Locale.ROOT);
    if (!words.contains(word)) {
      throw mistake(
          name, "expected one of " + String.join(", ", words) + "; found " + Messages.quote(word));
    }
    return type.getEnumConstants()[words.indexOf(show(name, word))];
  }

  /** A map with names of the user's choosing; {@code typed} gets each value and its key. */
  <T> Map<String, T> map(String name, BiFunction<Value, String, T> typed) {
    String key = row(name).key();
    Map<String, T> map = new LinkedHashMap<>();
    Typed.mapping(value(name), key)
        .entries()
        .forEach((entry, value) -> map.put(entry, typed.apply(value, Settings.join(key, entry))));
    return Collections.unmodifiableMap(show(name, map));
  }

  /** Notes the value in effect, for a reader that changed what was written. */
  <T> T show(String name, T value) {
    effective.get().put(name, row(name).type() == Setting.Type.SECRET ? HIDDEN : value);
    return value;
  }

  ConfigException mistake(String name, String problem) {
    return value(name).origin().mistake(row(name).key(), problem);
  }

  /** When a required key is absent, a misspelling of it is the mistake worth reporting. */
  Optional<ConfigException> typoOf(List<String> names) {
    for (var entry : written.entries().entrySet()) {
      Optional<String> meant = Spelling.nearest(entry.getKey(), names);
      if (meant.isPresent() && !Settings.children(setting).containsKey(entry.getKey())) {
        String key = Settings.join(setting.key(), entry.getKey());
        String problem = "unknown key; did you mean " + row(meant.get()).key() + "?";
        return Optional.of(entry.getValue().origin().mistake(key, problem));
      }
    }
    return Optional.empty();
  }

  void warn(String name, String problem) {
    warnings.add(value(name).origin().say(row(name).key(), problem));
  }

  /** What is written, or else the default. */
  Value value(String name) {
    Value value = written.entries().get(name);
    if (value != null && !(value instanceof Value.Scalar && value.isBlank())) {
      return value;
    }
    return new Value.Scalar(row(name).fallback(), (value == null ? written : value).origin());
  }

  private <T> T read(String name, BiFunction<Value, String, T> typed) {
    return show(name, typed.apply(value(name), row(name).key()));
  }

  private Setting row(String name) {
    return Objects.requireNonNull(Settings.children(setting).get(name), name);
  }
}
