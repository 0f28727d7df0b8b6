package dev.berth.cli.remote;

/** Why a command that speaks to a registry failed. Scripts rely on the numbers. */
public enum Exit {
  FAILED(1),
  USAGE(2),
  NOT_FOUND(3),
  DENIED(4),
  UNAVAILABLE(5),
  /** Going on would have removed more than was asked for. */
  UNSAFE(6);

  private final int status;

  Exit(int status) {
    this.status = status;
  }

  public int status() {
    return status;
  }

  public Failure because(String message) {
    return new Failure(this, message);
  }
}
