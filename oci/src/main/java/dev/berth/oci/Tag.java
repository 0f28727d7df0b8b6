package dev.berth.oci;

/** A well-formed tag. */
public record Tag(String name) implements Reference {
  private static final int MAX_LENGTH = 128;

  public Tag {
    if (!isValid(name)) {
      throw ApiError.TAG_INVALID.because(
          "a tag is 1 to 128 letters, digits, '_', '.' or '-', and starts with none of the last"
              + " two: '"
              + name
              + "'");
    }
  }

  public static boolean isValid(String name) {
    for (int i = 0; i < name.length(); i++) {
      char c = name.charAt(i);
      boolean word =
          (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_';
      if (!word && (i == 0 || (c != '.' && c != '-'))) {
        return false;
      }
    }
    return !name.isEmpty() && name.length() <= MAX_LENGTH;
  }

  @Override
  public String toString() {
    return name;
  }
}
