package dev.berth.cli.remote;

/** Ends a {@link RemoteCommand} with one line for the user. */
public final class Failure extends RuntimeException {
  private final Exit exit;

  Failure(Exit exit, String message) {
    super(message, null, false, false);
    this.exit = exit;
  }

  Exit exit() {
    return exit;
  }
}
