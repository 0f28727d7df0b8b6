package dev.berth.acceptance.api;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.function.Consumer;

/** Builds manifests and indexes, well formed or not. */
public final class Manifest {
  public static final String OCI_IMAGE = "application/vnd.oci.image.manifest.v1+json";
  public static final String OCI_INDEX = "application/vnd.oci.image.index.v1+json";
  public static final String OCI_CONFIG = "application/vnd.oci.image.config.v1+json";
  public static final String GZIP_LAYER = "application/vnd.oci.image.layer.v1.tar+gzip";
  public static final String FOREIGN_LAYER =
      "application/vnd.oci.image.layer.nondistributable.v1.tar+gzip";
  public static final String DOCKER_IMAGE = "application/vnd.docker.distribution.manifest.v2+json";
  public static final String DOCKER_LIST =
      "application/vnd.docker.distribution.manifest.list.v2+json";

  private final ObjectNode json = Content.JSON.createObjectNode().put("schemaVersion", 2);
  private String mediaType;

  private Manifest(String mediaType) {
    typed(mediaType);
  }

  public static Manifest image(Content config, Content... layers) {
    var manifest = new Manifest(OCI_IMAGE);
    manifest.json.set("config", config.descriptor());
    return manifest.list("layers", layers);
  }

  public static Manifest index(Content... children) {
    return new Manifest(OCI_INDEX).list("manifests", children);
  }

  private Manifest list(String field, Content... entries) {
    ArrayNode array = json.putArray(field);
    for (Content entry : entries) {
      array.add(entry.descriptor());
    }
    return this;
  }

  public Manifest typed(String type) {
    mediaType = type;
    json.put("mediaType", type);
    return this;
  }

  public Manifest artifactType(String type) {
    return edit(root -> root.put("artifactType", type));
  }

  public Manifest subject(Content subject) {
    return edit(root -> root.set("subject", subject.descriptor()));
  }

  public Manifest annotation(String key, String value) {
    return edit(root -> root.withObjectProperty("annotations").put(key, value));
  }

  /** Adds a layer that is named by a URL and never uploaded. */
  public Manifest foreignLayer(String url) {
    ObjectNode layer = Content.layer(16).typed(FOREIGN_LAYER).descriptor();
    layer.putArray("urls").add(url);
    return edit(root -> root.withArrayProperty("layers").add(layer));
  }

  /** Adds a child to an index, for one Linux architecture. */
  public Manifest platform(String architecture, Content child) {
    ObjectNode entry = child.descriptor();
    entry.putObject("platform").put("architecture", architecture).put("os", "linux");
    return edit(root -> root.withArrayProperty("manifests").add(entry));
  }

  /** Grows the manifest to exactly this many bytes. */
  public Manifest paddedTo(int size) {
    int unpadded = annotation("padding", "").build().size();
    return annotation("padding", "x".repeat(size - unpadded));
  }

  public Manifest edit(Consumer<ObjectNode> change) {
    change.accept(json);
    return this;
  }

  /** Indented, so that a server which re-encodes the JSON is found out. */
  public Content build() {
    return Content.of(mediaType, json.toPrettyString());
  }
}
