package dev.berth.config;

/** Where a value was written: {@code file:line}, or the name of a variable. */
record Origin(String place) {
  static Origin line(String file, int line) {
    return new Origin(file + ":" + line);
  }

  String say(String key, String problem) {
    return Messages.oneLine(place + ": " + (key.isEmpty() ? "" : key + ": ") + problem);
  }

  ConfigException mistake(String key, String problem) {
    return new ConfigException(say(key, problem));
  }
}
