package dev.berth.cli.terminal;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Whether a standard stream is a terminal. */
public enum Terminal {
  IN,
  OUT,
  ERR;

  /** Java 17 can only tell whether input and output both are one, so Linux is asked itself. */
  public boolean isAttached() {
    try {
      String device = Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor())).toString();
      return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty");
    } catch (IOException notLinux) {
      return this == ERR && hasConsole();
    }
  }

  private int descriptor() {
    return switch (this) {
      case IN -> 0;
      case OUT -> 1;
      case ERR -> 2;
    };
  }

  @SuppressWarnings("SystemConsoleNull") // Console.isTerminal needs Java 22.
  private static boolean hasConsole() {
    return System.console() != null;
  }
}
