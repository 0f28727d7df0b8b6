package dev.berth.oci;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Reads a manifest's JSON as a stream, since a tree of 4 MiB of it can fill a small heap.
 *
 * <p>Go, and so nearly every client, matches member names in any case and lets a later member
 * override an earlier one. Names are folded the same way here, and a push that repeats one is
 * refused: Berth and its clients must agree on what an image refers to.
 */
final class ManifestReader {
  private static final int MAX_NESTING = 64;
  private static final int MAX_ENTRIES = 50_000;

  private static final JsonFactory JSON =
      JsonFactory.builder()
          .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
          .streamReadConstraints(
              StreamReadConstraints.builder().maxNestingDepth(MAX_NESTING).build())
          .build();
  private static final JsonFactory STORED_JSON =
      JSON.rebuild()
          .streamReadConstraints(StreamReadConstraints.builder().maxNestingDepth(10_000).build())
          .build();

  private final JsonParser json;
  private final boolean strict;
  private int entries;

  private ManifestReader(JsonParser json, boolean strict) {
    this.json = json;
    this.strict = strict;
  }

  static ManifestFields strict(byte[] bytes) {
    // Jackson would also take a byte-order mark or UTF-16, which no client can read back.
    if (bytes.length < 2 || bytes[0] <= 0 || bytes[1] == 0) {
      throw invalid("the body must be a JSON object, in UTF-8 with no byte-order mark");
    }
    return read(JSON, bytes, true);
  }

  static ManifestFields lenient(byte[] bytes) {
    return read(STORED_JSON, bytes, false);
  }

  private static ManifestFields read(JsonFactory factory, byte[] bytes, boolean strict) {
    try (JsonParser json = factory.createParser(bytes)) {
      json.nextToken();
      ManifestFields fields = new ManifestReader(json, strict).manifest();
      if (json.nextToken() != null) {
        throw invalid("there is text after the JSON object");
      }
      return fields;
    } catch (JsonProcessingException e) {
      throw invalid("malformed JSON: " + e.getOriginalMessage());
    } catch (IOException e) {
      throw invalid("malformed JSON: " + e.getMessage());
    }
  }

  private ManifestFields manifest() throws IOException {
    long schemaVersion = 0;
    String mediaType = "";
    String artifactType = "";
    Descriptor config = null;
    Descriptor subject = null;
    List<Descriptor> layers = null;
    List<Descriptor> schema1Layers = null;
    List<Descriptor> manifests = null;
    Map<String, String> annotations = Map.of();
    Set<String> seen = beginObject("a manifest");
    for (String name; (name = nextMember(seen)) != null; ) {
      switch (name) {
        case "schemaversion" -> schemaVersion = number();
        case "mediatype" -> mediaType = string();
        case "artifacttype" -> artifactType = string();
        case "config" -> config = descriptor("digest");
        case "layers" -> layers = descriptors("digest");
        case "manifests" -> manifests = descriptors("digest");
        case "fslayers" -> schema1Layers = descriptors("blobsum");
        case "subject" -> subject = unlessStoredAndBad(() -> descriptor("digest"));
        case "annotations" -> {
          Map<String, String> read = unlessStoredAndBad(this::annotations);
          annotations = read == null ? Map.of() : read;
        }
        default -> json.skipChildren();
      }
    }
    return new ManifestFields(
        schemaVersion,
        mediaType,
        artifactType,
        config,
        schemaVersion == 1 ? schema1Layers : layers,
        manifests,
        subject,
        annotations);
  }

  private interface Part<T> {
    T read() throws IOException;
  }

  /** distribution never looks at some members, so what it stored may hold anything there. */
  private <T> @Nullable T unlessStoredAndBad(Part<T> part) throws IOException {
    try {
      return part.read();
    } catch (ApiException bad) {
      if (strict) {
        throw bad;
      }
      while (json.getParsingContext().getNestingDepth() > 1) {
        json.nextToken();
      }
      return null;
    }
  }

  private List<Descriptor> descriptors(String digestMember) throws IOException {
    expect(JsonToken.START_ARRAY, json.currentName() + " must be an array");
    List<Descriptor> list = new ArrayList<>();
    while (json.nextToken() != JsonToken.END_ARRAY) {
      list.add(descriptor(digestMember));
    }
    return List.copyOf(list);
  }

  private Descriptor descriptor(String digestMember) throws IOException {
    countEntry();
    String mediaType = "";
    String digest = "";
    long size = 0;
    List<String> urls = List.of();
    Optional<Descriptor.Platform> platform = Optional.empty();
    Set<String> seen = beginObject("a descriptor");
    for (String name; (name = nextMember(seen)) != null; ) {
      switch (name.equals(digestMember) ? "digest" : name) {
        case "mediatype" -> mediaType = string();
        case "digest" -> digest = string();
        case "size" -> size = number();
        case "urls" -> urls = urls();
        case "platform" -> platform = Optional.of(platform());
        default -> json.skipChildren();
      }
    }
    if (strict && size < 0) {
      throw invalid("the size of " + digest + " is negative");
    }
    try {
      return new Descriptor(mediaType, Digest.parse(digest), size, urls, platform);
    } catch (ApiException malformed) {
      throw invalid("a descriptor has a bad digest: " + malformed.detail());
    }
  }

  private Descriptor.Platform platform() throws IOException {
    String os = "";
    String architecture = "";
    String variant = "";
    Set<String> seen = beginObject("a platform");
    for (String name; (name = nextMember(seen)) != null; ) {
      switch (name) {
        case "os" -> os = string();
        case "architecture" -> architecture = string();
        case "variant" -> variant = string();
        default -> json.skipChildren();
      }
    }
    return new Descriptor.Platform(os, architecture, variant);
  }

  private List<String> urls() throws IOException {
    expect(JsonToken.START_ARRAY, "urls must be an array");
    List<String> urls = new ArrayList<>();
    while (json.nextToken() != JsonToken.END_ARRAY) {
      countEntry();
      urls.add(string());
    }
    return List.copyOf(urls);
  }

  private Map<String, String> annotations() throws IOException {
    expect(JsonToken.START_OBJECT, "annotations must be an object");
    Map<String, String> annotations = new LinkedHashMap<>();
    while (json.nextToken() != JsonToken.END_OBJECT) {
      countEntry();
      String key = json.currentName();
      annotations.put(key, json.nextToken() == JsonToken.VALUE_NULL ? "" : string());
    }
    return Collections.unmodifiableMap(annotations);
  }

  private Set<String> beginObject(String what) {
    expect(JsonToken.START_OBJECT, what + " must be a JSON object");
    return new HashSet<>();
  }

  /** Moves to the value of the next member that is not null, and returns its folded name. */
  private @Nullable String nextMember(Set<String> seen) throws IOException {
    while (json.nextToken() != JsonToken.END_OBJECT) {
      String name = json.currentName().toUpperCase(Locale.ROOT).toLowerCase(Locale.ROOT);
      if (strict && !seen.add(name)) {
        throw invalid("the member '" + json.currentName() + "' appears twice");
      }
      if (seen.size() > MAX_ENTRIES) {
        throw invalid("an object has over " + MAX_ENTRIES + " members");
      }
      if (json.nextToken() != JsonToken.VALUE_NULL) {
        return name;
      }
    }
    return null;
  }

  private String string() throws IOException {
    if (!json.hasToken(JsonToken.VALUE_STRING)) {
      throw invalid(json.getParsingContext().pathAsPointer() + " must be a string");
    }
    return json.getText();
  }

  private long number() throws IOException {
    if (!json.hasToken(JsonToken.VALUE_NUMBER_INT)) {
      throw invalid(json.getParsingContext().pathAsPointer() + " must be a whole number");
    }
    return json.getLongValue();
  }

  private void countEntry() {
    if (strict && ++entries > MAX_ENTRIES) {
      throw invalid("it has over " + MAX_ENTRIES + " descriptors, URLs and annotations");
    }
  }

  private void expect(JsonToken token, String otherwise) {
    if (!json.hasToken(token)) {
      throw invalid(otherwise);
    }
  }

  private static ApiException invalid(String detail) {
    return ApiError.MANIFEST_INVALID.because(detail);
  }
}
