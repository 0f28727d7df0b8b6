package dev.berth.oci;

import java.util.UUID;
import java.util.regex.Pattern;

/** Names an upload. It is a UUID, because distribution's purger knows no other directory. */
public record UploadId(String uuid) {
  private static final Pattern UUID_FORM =
      Pattern.compile("[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}");

  public UploadId {
    if (!isValid(uuid)) {
      throw ApiError.BLOB_UPLOAD_UNKNOWN.because("'" + uuid + "' is not an upload id");
    }
  }

  public static boolean isValid(String uuid) {
    return UUID_FORM.matcher(uuid).matches();
  }

  public static UploadId random() {
    return new UploadId(UUID.randomUUID().toString());
  }

  @Override
  public String toString() {
    return uuid;
  }
}
