package dev.berth.oci;

/** Every error that the API answers with. Anything else is a logged 500. */
public enum ApiError {
  BLOB_UNKNOWN(404, "no such blob in this repository"),
  BLOB_UPLOAD_INVALID(400, "the upload failed"),
  BLOB_UPLOAD_UNKNOWN(404, "no such upload"),
  DENIED(403, "access denied"),
  DIGEST_INVALID(400, "bad digest"),
  MANIFEST_BLOB_UNKNOWN(400, "the manifest refers to content that this repository lacks"),
  MANIFEST_INVALID(400, "bad manifest"),
  MANIFEST_UNKNOWN(404, "manifest unknown"),
  NAME_INVALID(400, "bad repository name"),
  NAME_UNKNOWN(404, "no such repository"),
  PAGINATION_NUMBER_INVALID(400, "bad page size"),
  RANGE_INVALID(416, "bad range"),
  SIZE_INVALID(400, "the length does not match the content"),
  TAG_INVALID(400, "bad tag"),
  TOOMANYREQUESTS(429, "too many requests"),
  UNAUTHORIZED(401, "authentication required"),
  UNAVAILABLE(503, "service unavailable"),
  UNKNOWN(500, "internal error"),
  UNSUPPORTED(405, "not supported");

  private final int status;
  private final String summary;

  ApiError(int status, String summary) {
    this.status = status;
    this.summary = summary;
  }

  public int status() {
    return status;
  }

  String summary() {
    return summary;
  }

  public ApiException because(String detail) {
    return because(status, detail);
  }

  /** For the few cases where HTTP has a more exact status than the code's own, such as 413. */
  public ApiException because(int status, String detail) {
    return new ApiException(this, status, detail);
  }
}
