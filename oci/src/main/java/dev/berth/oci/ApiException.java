package dev.berth.oci;

/** A refusal that the client is told about. It is routine, so it carries no stack trace. */
public final class ApiException extends RuntimeException {
  private static final int MAX_DETAIL = 600;

  private final ApiError error;
  private final int status;
  private final String detail;

  ApiException(ApiError error, int status, String detail) {
    super(null, null, false, false);
    this.error = error;
    this.status = status;
    // Details quote what the client sent, which can be megabytes.
    this.detail = detail.length() > MAX_DETAIL ? detail.substring(0, MAX_DETAIL) + "..." : detail;
  }

  public ApiError error() {
    return error;
  }

  public int status() {
    return status;
  }

  public String detail() {
    return detail;
  }

  /** Holds the detail too, because docker shows its users only the message. */
  @Override
  public String getMessage() {
    return error.summary() + ": " + detail;
  }
}
