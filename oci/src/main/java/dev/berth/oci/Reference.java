package dev.berth.oci;

/** What names a manifest within a repository. */
public sealed interface Reference permits Digest, Tag {
  static Reference parse(String text) {
    return text.indexOf(':') >= 0 ? Digest.parse(text) : new Tag(text);
  }
}
