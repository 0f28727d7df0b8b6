package dev.berth.cli.setup;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Console;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.security.SecureRandom;

/** Where a new password comes from. */
final class Passwords {
  /** bcrypt ignores the rest. */
  private static final int MAX_BYTES = 72;

  private static final int MAX_INPUT = 1024;
  private static final int GENERATED_LENGTH = 24;

  /** Safe in a shell and a URL, with no two characters that look alike. */
  private static final String ALPHABET =
      "abcdefghijkmnopqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ23456789";

  private Passwords() {}

  static String generate() {
    var password = new StringBuilder();
    new SecureRandom()
        .ints(GENERATED_LENGTH, 0, ALPHABET.length())
        .forEach(index -> password.append(ALPHABET.charAt(index)));
    return password.toString();
  }

  static String read(InputStream in) throws IOException {
    byte[] bytes = in.readNBytes(MAX_INPUT);
    try {
      String text = UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
      return checked(text.replaceAll("^\uFEFF|[\r\n]+\\z", ""));
    } catch (CharacterCodingException e) {
      throw new CommandException("the password is not UTF-8 text");
    }
  }

  static String ask(Console console) {
    String password = checked(ask(console, "Password: "));
    if (!password.equals(ask(console, "The same again: "))) {
      throw new CommandException("the two passwords differ");
    }
    return password;
  }

  private static String ask(Console console, String prompt) {
    char[] typed = console.readPassword("%s", prompt);
    return typed == null ? "" : new String(typed);
  }

  private static String checked(String password) {
    if (password.isBlank()) {
      throw new CommandException("the password is empty");
    }
    if (password.chars().anyMatch(Character::isISOControl)) {
      throw new CommandException("a password is one line, with no control characters");
    }
    if (password.getBytes(UTF_8).length > MAX_BYTES) {
      throw new CommandException("a password has at most " + MAX_BYTES + " bytes, as bcrypt reads");
    }
    return password;
  }
}
