package dev.berth.storage;

import dev.berth.oci.Algorithm;
import dev.berth.oci.Digest;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.List;

/** The hash of an upload's first {@link #length} bytes. Only the upload's writer touches it. */
final class RunningHash {
  private final Algorithm algorithm;
  private final MessageDigest hash;
  private long length;

  RunningHash(Algorithm algorithm) {
    this.algorithm = algorithm;
    this.hash = algorithm.newHash();
  }

  Algorithm algorithm() {
    return algorithm;
  }

  synchronized long length() {
    return length;
  }

  synchronized void update(List<ByteBuffer> batch) {
    for (ByteBuffer bytes : batch) {
      length += bytes.remaining();
      hash.update(bytes);
    }
  }

  /** The digest so far. Hashing can go on afterwards. */
  synchronized Digest digest() {
    try {
      return Digest.of(algorithm, ((MessageDigest) hash.clone()).digest());
    } catch (CloneNotSupportedException e) {
      throw new IllegalStateException("this Java runtime cannot copy a hash's state", e);
    }
  }
}
