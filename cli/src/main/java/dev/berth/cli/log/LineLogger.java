package dev.berth.cli.log;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.Marker;
import org.slf4j.event.KeyValuePair;
import org.slf4j.event.Level;
import org.slf4j.event.LoggingEvent;
import org.slf4j.helpers.FormattingTuple;
import org.slf4j.helpers.LegacyAbstractLogger;
import org.slf4j.helpers.MessageFormatter;
import org.slf4j.spi.LoggingEventAware;

/** Hands classic and fluent SLF4J calls to {@link Logging}; key-value pairs become fields. */
final class LineLogger extends LegacyAbstractLogger implements LoggingEventAware {
  /** Reports each download that a client drops as an error, with a stack trace. */
  private static final String FILE_SENDER = "io.vertx.core.net.impl.VertxConnection";

  /** Warns on a machine with no network card, though it needs the address only to name channels. */
  private static final String MAC_FINDER = "io.netty.util.internal.MacAddressUtil";

  private final boolean own;

  LineLogger(String name) {
    this.name = name;
    this.own = name.startsWith("dev.berth.");
  }

  @Override
  public void log(LoggingEvent event) {
    if (!Logging.isEnabled(event.getLevel(), own)) {
      return;
    }
    FormattingTuple message =
        MessageFormatter.arrayFormat(event.getMessage(), event.getArgumentArray());
    write(
        event.getLevel(),
        message.getMessage(),
        Objects.requireNonNullElse(event.getKeyValuePairs(), List.of()),
        event.getThrowable() != null ? event.getThrowable() : message.getThrowable());
  }

  @Override
  protected void handleNormalizedLoggingCall(
      Level level,
      @Nullable Marker marker,
      String pattern,
      Object @Nullable [] arguments,
      @Nullable Throwable failure) {
    if (name.equals(MAC_FINDER) || (name.equals(FILE_SENDER) && failure instanceof IOException)) {
      return;
    }
    write(level, MessageFormatter.basicArrayFormat(pattern, arguments), List.of(), failure);
  }

  private void write(
      Level level,
      @Nullable String message,
      List<KeyValuePair> pairs,
      @Nullable Throwable failure) {
    Map<String, Object> fields = new LinkedHashMap<>();
    pairs.forEach(pair -> fields.put(pair.key, Objects.requireNonNullElse(pair.value, "null")));
    if (!own) {
      fields.put("logger", name);
    }
    if (failure != null) {
      fields.put("error", failure.toString());
      if (level == Level.ERROR || Logging.isEnabled(Level.DEBUG, true)) {
        var stack = new StringWriter();
        failure.printStackTrace(new PrintWriter(stack));
        fields.put("stack", stack.toString());
      }
    }
    Logging.write(level, String.valueOf(message), fields);
  }

  @Override
  protected @Nullable String getFullyQualifiedCallerName() {
    return null;
  }

  @Override
  public boolean isTraceEnabled() {
    return false;
  }

  @Override
  public boolean isDebugEnabled() {
    return Logging.isEnabled(Level.DEBUG, own);
  }

  @Override
  public boolean isInfoEnabled() {
    return Logging.isEnabled(Level.INFO, own);
  }

  @Override
  public boolean isWarnEnabled() {
    return Logging.isEnabled(Level.WARN, own);
  }

  @Override
  public boolean isErrorEnabled() {
    return true;
  }
}
