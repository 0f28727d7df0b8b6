package dev.berth.storage;

import dev.berth.oci.Digest;

/** What a stored file is for, told by its key. */
public sealed interface StoredFile {
  record BlobData(Digest digest) implements StoredFile {}

  record LayerLink(Digest digest) implements StoredFile {}

  record RevisionLink(Digest digest) implements StoredFile {}

  /** The tag is a directory's name, and need not be a valid tag. */
  record TagLink(String tag) implements StoredFile {}

  record TagHistoryLink(String tag, Digest digest) implements StoredFile {}

  record ReferrerEntry(Digest subject, Digest referrer) implements StoredFile {}

  record LayersKeeper() implements StoredFile {}

  /** Part of an upload, or nothing that Berth knows. */
  record Other() implements StoredFile {}
}
