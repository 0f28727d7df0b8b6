package dev.berth.config;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The settings as written, before they have types. Variables edit this tree in place. */
sealed interface Value {
  Origin origin();

  /** Whether nothing but blanks is written here or below. */
  boolean isBlank();

  /** A YAML null has empty text: no setting tells the two apart. */
  record Scalar(String text, Origin origin) implements Value {
    @Override
    public boolean isBlank() {
      return text.isEmpty();
    }
  }

  record Sequence(List<Value> items, Origin origin) implements Value {
    @Override
    public boolean isBlank() {
      return items.stream().allMatch(Value::isBlank);
    }
  }

  record Mapping(Map<String, Value> entries, Origin origin) implements Value {
    static Mapping empty(Origin origin) {
      return new Mapping(new LinkedHashMap<>(), origin);
    }

    @Override
    public boolean isBlank() {
      return entries.values().stream().allMatch(Value::isBlank);
    }
  }
}
