package dev.berth.oci;

/** A well-formed repository name. No component starts with a dot or an underscore. */
public record RepoName(String path) implements Comparable<RepoName> {
  private static final int MAX_LENGTH = 255;

  public RepoName {
    if (!isValid(path)) {
      throw ApiError.NAME_INVALID.because(
          "a name is at most 255 lower-case letters and digits, joined by '/', '.', '_', '__' or"
              + " dashes: '"
              + path
              + "'");
    }
  }

  /** The spec's grammar, without a regular expression because every request passes here. */
  public static boolean isValid(String path) {
    int length = path.length();
    if (length > MAX_LENGTH) {
      return false;
    }
    int at = 0;
    while (true) {
      int start = at;
      while (at < length && isAlphanumeric(path.charAt(at))) {
        at++;
      }
      if (at == start || at == length) {
        return at > start;
      }
      at = afterSeparator(path, at);
    }
  }

  private static int afterSeparator(String path, int at) {
    char c = path.charAt(at);
    if (c == '/' || c == '.') {
      return at + 1;
    }
    if (c == '_') {
      return path.startsWith("__", at) ? at + 2 : at + 1;
    }
    int end = at;
    while (end < path.length() && path.charAt(end) == '-') {
      end++;
    }
    return end;
  }

  private static boolean isAlphanumeric(char c) {
    return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9');
  }

  @Override
  public int compareTo(RepoName other) {
    return path.compareTo(other.path);
  }

  @Override
  public String toString() {
    return path;
  }
}
