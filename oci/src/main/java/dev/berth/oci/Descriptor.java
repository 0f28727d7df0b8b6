package dev.berth.oci;

import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A manifest's pointer to other content. An absent media type is empty. */
public record Descriptor(
    String mediaType, Digest digest, long size, List<String> urls, Optional<Platform> platform) {
  public record Platform(String os, String architecture, String variant) {
    /** Such as {@code linux/arm/v7}, without the parts that are empty. */
    public String name() {
      return Stream.of(os, architecture, variant)
          .filter(part -> !part.isEmpty())
          .collect(Collectors.joining("/"));
    }

    /** BuildKit lists its attestations under the platform unknown/unknown. */
    public boolean isReal() {
      return !os.equals("unknown");
    }
  }

  /** Whether clients fetch these bytes from {@link #urls} and so never upload them. */
  public boolean isForeign() {
    return !urls.isEmpty();
  }
}
