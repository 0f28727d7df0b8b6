package dev.berth.client;

/** The server, or its token server, understood and said no: a 4xx other than 408 and 429. */
public final class RemoteRefusal extends RemoteException {
  private final int status;
  private final String code;

  public RemoteRefusal(int status, String code, String message) {
    super(message);
    this.status = status;
    this.code = code;
  }

  public int status() {
    return status;
  }

  /** Such as {@code MANIFEST_UNKNOWN}. Empty if the answer had none, as for any HEAD. */
  public String code() {
    return code;
  }

  public static boolean isNotFound(Throwable failure) {
    return failure instanceof RemoteRefusal refusal && refusal.status == 404;
  }
}
