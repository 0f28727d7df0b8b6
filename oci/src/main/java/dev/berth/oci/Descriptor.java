package dev.berth.oci;

import java.util.List;
import java.util.Optional;

/** A manifest's pointer to other content. An absent media type is empty. */
public record Descriptor(
    String mediaType, Digest digest, long size, List<String> urls, Optional<Platform> platform) {
  public record Platform(String os, String architecture, String variant) {}

  /** Whether clients fetch these bytes from {@link #urls} and so never upload them. */
  public boolean isForeign() {
    return !urls.isEmpty();
  }
}
