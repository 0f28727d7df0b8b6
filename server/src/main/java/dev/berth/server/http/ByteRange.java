package dev.berth.server.http;

import dev.berth.oci.ApiError;
import dev.berth.oci.ApiException;
import java.util.Optional;

/** Bytes {@code first} to {@code last}, both included. */
public record ByteRange(long first, long last) {
  private static final String UNIT = "bytes=";

  public long length() {
    return last - first + 1;
  }

  /**
   * The part of a file that a {@code Range} header asks for. Empty means all of it, which HTTP
   * allows as the answer to several ranges or another unit.
   */
  public static Optional<ByteRange> requested(String header, long size) {
    if (!header.regionMatches(true, 0, UNIT, 0, UNIT.length())) {
      if (header.indexOf('=') < 0) {
        throw malformed(header);
      }
      return Optional.empty();
    }
    if (header.contains(",") || size == 0) {
      return Optional.empty();
    }
    String[] ends = ends(header.substring(UNIT.length()), header);
    ByteRange range;
    if (ends[0].isEmpty()) {
      range = new ByteRange(Math.max(0, size - number(ends[1], header)), size - 1);
    } else {
      long last = ends[1].isEmpty() ? size - 1 : Math.min(number(ends[1], header), size - 1);
      range = new ByteRange(number(ends[0], header), last);
    }
    if (range.first > range.last) {
      throw ApiError.RANGE_INVALID.because(
          "'" + header + "' names nothing within " + size + " bytes");
    }
    return Optional.of(range);
  }

  /** A chunk's {@code Content-Range}: {@code FIRST-LAST} by the spec, or else HTTP's own form. */
  public static ByteRange ofChunk(String header) {
    String[] ends =
        ends(header.replaceFirst("^bytes[ =]", "").replaceFirst("/(\\*|\\d+)$", ""), header);
    long first = number(ends[0], header);
    // An empty chunk ends just before it starts.
    long last = ends[1].equals("-1") ? -1 : number(ends[1], header);
    if (last < first - 1 || last == Long.MAX_VALUE) {
      throw malformed(header);
    }
    return new ByteRange(first, last);
  }

  private static String[] ends(String text, String header) {
    String[] ends = text.strip().split("-", 2);
    if (ends.length != 2) {
      throw malformed(header);
    }
    return ends;
  }

  private static long number(String text, String header) {
    return Numbers.parse(text).orElseThrow(() -> malformed(header));
  }

  private static ApiException malformed(String header) {
    return ApiError.RANGE_INVALID.because("'" + header + "' is not a range of bytes");
  }
}
