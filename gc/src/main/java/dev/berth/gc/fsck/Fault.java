package dev.berth.gc.fsck;

import dev.berth.oci.Digest;
import dev.berth.storage.driver.StorageKey;
import java.util.Optional;

/** One thing wrong with one file, and how to mend it if that can be derived. */
record Fault(Problem problem, StorageKey file, String detail, Optional<Mend> mend) {
  /** The file is to be a link to the digest, or else an empty file that exists for its sake. */
  record Mend(Digest digest, boolean isLink) {}

  Fault(Problem problem, StorageKey file, String detail) {
    this(problem, file, detail, Optional.empty());
  }

  Fault mendedByLinkTo(Digest digest) {
    return new Fault(problem, file, detail, Optional.of(new Mend(digest, true)));
  }

  Fault mendedByEmptyFileFor(Digest digest) {
    return new Fault(problem, file, detail, Optional.of(new Mend(digest, false)));
  }
}
