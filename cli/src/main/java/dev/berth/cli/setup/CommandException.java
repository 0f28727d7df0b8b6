package dev.berth.cli.setup;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;

/** A command could not do what was asked. The message is one line for the user. */
public final class CommandException extends RuntimeException {
  CommandException(String message) {
    super(message.replaceAll("[\\p{Cc}\\p{Cf}]", "?"));
  }

  static CommandException of(IOException e) {
    String cause = "";
    if (e instanceof AccessDeniedException) {
      cause = ": permission denied";
    } else if (e instanceof NoSuchFileException) {
      cause = ": no such file or folder";
    } else if (e instanceof FileAlreadyExistsException) {
      cause = ": already exists";
    }
    return new CommandException(e.getMessage() + cause);
  }
}
