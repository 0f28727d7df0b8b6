package dev.berth.cli.setup;

/** A command could not do what was asked. The message is one line for the user. */
public final class CommandException extends RuntimeException {
  CommandException(String message) {
    super(message.replaceAll("[\\p{Cc}\\p{Cf}]", "?"));
  }
}
