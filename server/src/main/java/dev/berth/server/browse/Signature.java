package dev.berth.server.browse;

/** What is known of a manifest's signatures. */
public enum Signature {
  NONE,
  /** Something attached calls itself a signature. */
  PRESENT,
  /** It meets the repository's {@code signedby} rule. */
  VERIFIED
}
