package dev.berth.storage.s3;

/**
 * How objects are cut into parts.
 *
 * @param maxParts of one multipart upload: 10,000 on S3
 * @param copyThreshold the largest object that is copied in one request
 */
record PartSizes(
    long partBytes, int maxParts, long copyPartBytes, long copyThreshold, int copiesAtOnce) {
  static final int S3_MAX_PARTS = 10_000;
  static final long S3_MAX_COPY_BYTES = 5L << 30;

  /**
   * The size of each part but the last when objects are copied into one. R2 wants them all equal,
   * and none can span two sources, so with several it divides the size of the first.
   */
  long copyPartFor(long total, long firstSource) {
    long least = Math.max(copyPartBytes, (total + maxParts - 1) / maxParts);
    if (firstSource == total) {
      return least;
    }
    long parts = Math.max(1, firstSource / least);
    while (firstSource % parts != 0) {
      parts--;
    }
    return firstSource / parts;
  }
}
