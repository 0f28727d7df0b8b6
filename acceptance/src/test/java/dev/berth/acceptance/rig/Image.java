package dev.berth.acceptance.rig;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** A manifest and all it needs: config and layers, or an index's children. Equal means whole. */
public record Image(Content manifest, List<Content> blobs, List<Image> children) {

  interface Source {
    byte[] read(String digest) throws IOException, InterruptedException;
  }

  public String digest() {
    return manifest.digest();
  }

  /** Reads everything that the manifest names, checking each size and digest. */
  static Image read(Content manifest, Source manifests, Source blobs)
      throws IOException, InterruptedException {
    JsonNode json = manifest.json();
    var parts = new ArrayList<Content>();
    if (json.has("config")) {
      parts.add(verified(json.get("config"), blobs));
    }
    for (JsonNode layer : json.path("layers")) {
      parts.add(verified(layer, blobs));
    }
    var children = new ArrayList<Image>();
    for (JsonNode child : json.path("manifests")) {
      children.add(read(verified(child, manifests), manifests, blobs));
    }
    return new Image(manifest, parts, children);
  }

  static Content verified(JsonNode descriptor, Source source)
      throws IOException, InterruptedException {
    String digest = descriptor.get("digest").asText();
    String mediaType = descriptor.get("mediaType").asText();
    var content = new Content(mediaType, Content.algorithmOf(digest), source.read(digest));
    assertThat(content.digest()).isEqualTo(digest);
    assertThat(content.bytes().length).as(digest).isEqualTo(descriptor.get("size").asInt());
    return content;
  }
}
