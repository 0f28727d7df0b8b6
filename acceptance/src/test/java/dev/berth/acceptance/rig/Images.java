package dev.berth.acceptance.rig;

import static dev.berth.acceptance.rig.Content.JSON;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;

/** Makes OCI images that real engines can unpack. Each is new, and a seed repeats the series. */
public final class Images {
  public static final String MANIFEST = "application/vnd.oci.image.manifest.v1+json";
  public static final String INDEX = "application/vnd.oci.image.index.v1+json";
  public static final String HOST_ARCHITECTURE =
      System.getProperty("os.arch").replace("aarch64", "arm64");
  private static final String CONFIG = "application/vnd.oci.image.config.v1+json";
  private static final String LAYER = "application/vnd.oci.image.layer.v1.tar+gzip";

  private final Random random;
  private final String algorithm;

  public Images(long seed) {
    this(seed, "sha256");
  }

  public Images(long seed, String algorithm) {
    this.random = new Random(seed);
    this.algorithm = algorithm;
  }

  public Content blob(int size) {
    byte[] bytes = new byte[size];
    random.nextBytes(bytes);
    return new Content("application/octet-stream", algorithm, bytes);
  }

  /** A tar archive of one file of random bytes. */
  public byte[] tar(int fileSize) throws IOException {
    var bytes = new ByteArrayOutputStream();
    try (var tar = new TarArchiveOutputStream(bytes)) {
      var entry = new TarArchiveEntry("file-" + random.nextInt(1_000_000));
      entry.setSize(fileSize);
      entry.setModTime(0);
      tar.putArchiveEntry(entry);
      tar.write(blob(fileSize).bytes());
      tar.closeArchiveEntry();
    }
    return bytes.toByteArray();
  }

  public Image image() throws IOException {
    return image(HOST_ARCHITECTURE, 300_000, 2_000);
  }

  public Image image(String architecture, int... layerSizes) throws IOException {
    ObjectNode config = platform(architecture);
    config.putObject("config");
    ArrayNode diffIds = config.putObject("rootfs").put("type", "layers").putArray("diff_ids");
    var layers = new ArrayList<Content>();
    for (int size : layerSizes) {
      byte[] tar = tar(size);
      diffIds.add(Content.digest(algorithm, tar));
      layers.add(new Content(LAYER, algorithm, gzip(tar)));
    }
    return assemble(document(MANIFEST), content(CONFIG, config), layers);
  }

  public Image multiPlatform() throws IOException {
    return index(image("amd64", 300_000, 2_000), image("arm64", 200_000));
  }

  public Image index(Image... children) throws IOException {
    ObjectNode index = document(INDEX);
    ArrayNode entries = index.putArray("manifests");
    for (Image child : children) {
      String architecture = child.blobs().get(0).json().get("architecture").asText();
      entries.add(child.manifest().descriptor().set("platform", platform(architecture)));
    }
    return new Image(content(INDEX, index), List.of(), List.of(children));
  }

  /** An artifact, such as a signature, that names {@code subject}. */
  public Image referrer(Image subject) {
    ObjectNode manifest = document(MANIFEST).put("artifactType", "application/vnd.example.note");
    manifest.set("subject", subject.manifest().descriptor());
    Content empty = content("application/vnd.oci.empty.v1+json", JSON.createObjectNode());
    return assemble(manifest, empty, List.of(blob(500)));
  }

  private Image assemble(ObjectNode manifest, Content config, List<Content> layers) {
    manifest.set("config", config.descriptor());
    manifest.putArray("layers").addAll(layers.stream().map(Content::descriptor).toList());
    var blobs = new ArrayList<>(List.of(config));
    blobs.addAll(layers);
    return new Image(content(MANIFEST, manifest), blobs, List.of());
  }

  private Content content(String mediaType, ObjectNode json) {
    return new Content(mediaType, algorithm, json.toString().getBytes(UTF_8));
  }

  static ObjectNode document(String mediaType) {
    return JSON.createObjectNode().put("schemaVersion", 2).put("mediaType", mediaType);
  }

  private static ObjectNode platform(String architecture) {
    return JSON.createObjectNode().put("architecture", architecture).put("os", "linux");
  }

  private static byte[] gzip(byte[] plain) throws IOException {
    var bytes = new ByteArrayOutputStream();
    try (var gzip = new GZIPOutputStream(bytes)) {
      gzip.write(plain);
    }
    return bytes.toByteArray();
  }
}
