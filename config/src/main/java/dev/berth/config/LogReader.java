package dev.berth.config;

import dev.berth.config.LogConfig.Format;
import dev.berth.config.LogConfig.Level;

/** Reads {@code log} and the legacy {@code loglevel}. */
final class LogReader {
  private LogReader() {}

  static LogConfig read(Section root) {
    Section log = root.section("log");
    boolean legacy = root.has("loglevel") && !log.has("level");
    return new LogConfig(
        legacy ? root.oneOf("loglevel", Level.class) : log.oneOf("level", Level.class),
        log.oneOf("formatter", Format.class),
        log.map("fields", Typed::text),
        !log.section("accesslog").bool("disabled"));
  }
}
