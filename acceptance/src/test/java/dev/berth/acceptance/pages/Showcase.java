package dev.berth.acceptance.pages;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.berth.acceptance.rig.Content;
import dev.berth.acceptance.rig.Image;
import dev.berth.acceptance.rig.Images;
import dev.berth.acceptance.rig.RegistryClient;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Fills a registry with what a small team might keep in it. */
final class Showcase {
  static final String MARKUP = "<img src=x onerror=alert(1)><script>alert(2)</script>&amp;";
  static final int NIGHTLY_TAGS = 55;

  private static final ObjectMapper JSON = new ObjectMapper();
  private static final String OCI = "application/vnd.oci.";

  private final RegistryClient client;
  private final int unit;
  private final Images random = new Images(9);
  private final Map<Content, String> firstHomes = new HashMap<>();
  private final Set<String> pushed = new HashSet<>();
  private final Content debian;
  private final Content runtime;
  private final Content libraries;

  /** Layers take up to 460 times {@code unit} bytes. */
  Showcase(RegistryClient client, int unit) {
    this.client = client;
    this.unit = unit;
    debian = layer(280);
    runtime = layer(460);
    libraries = layer(170);
  }

  void push() throws IOException, InterruptedException {
    push("shop/checkout", "1.9.0", service("amd64", libraries, 31));
    push("shop/checkout", "1.2.0", service("amd64", layer(120), 24));
    Image release = random.index(service("amd64", libraries, 38), service("arm64", layer(160), 38));
    push("shop/checkout", "1.10.0", release);
    push("shop/checkout", "latest", release);
    attach(release, "application/vnd.dev.cosign.artifact.sig.v1+json");
    attach(release, "application/spdx+json");
    push("shop/catalog", "2.4.1", service("amd64", layer(330), 52));
    push("public/debian", "12", image("amd64", Map.of(), List.of(debian), "ADD rootfs.tar.xz /"));
    push("charts/shop", "0.7.2", chart());
    push("secret/plans", "1", image("amd64", Map.of(), List.of(layer(3)), "COPY plans /"));
    push("shop/odd", "markup", image("amd64", Map.of(MARKUP, MARKUP), List.of(layer(1)), MARKUP));
    Image nightly = image("amd64", Map.of(), List.of(debian, layer(90)), "ADD . /", "RUN make");
    for (int build = 1; build <= NIGHTLY_TAGS; build++) {
      push("ci/nightly", "build-" + build, nightly);
    }
  }

  private Image service(String architecture, Content dependencies, int size) throws IOException {
    return image(
        architecture,
        Map.of(
            "org.opencontainers.image.source", "https://git.example.com/shop",
            "org.opencontainers.image.licenses", "Apache-2.0"),
        List.of(debian, runtime, dependencies, layer(size)),
        "/bin/sh -c #(nop) ADD rootfs.tar.xz /",
        "RUN /bin/sh -c apt-get update && apt-get install -y openjdk-17-jre-headless # buildkit",
        "COPY target/lib /app/lib # buildkit",
        "COPY target/service.jar /app/ # buildkit",
        "ENTRYPOINT [\"java\", \"-jar\", \"/app/service.jar\"]");
  }

  /** Commands past the last layer made none. The labels double as annotations. */
  private static Image image(
      String architecture, Map<String, String> labels, List<Content> layers, String... commands)
      throws IOException {
    var history = new ArrayList<Object>();
    for (String command : commands) {
      history.add(Map.of("created_by", command, "empty_layer", history.size() >= layers.size()));
    }
    var settings =
        Map.of(
            "Labels",
            new TreeMap<>(labels),
            "User",
            "1000",
            "WorkingDir",
            "/app",
            "Entrypoint",
            List.of("java", "-jar", "/app/service.jar"),
            "Env",
            List.of("PATH=/usr/local/bin:/usr/bin:/bin", "LANG=C.UTF-8"),
            "ExposedPorts",
            Map.of("8080/tcp", Map.of()));
    Content config =
        json(
            OCI + "image.config.v1+json",
            Map.of(
                "os",
                "linux",
                "architecture",
                architecture,
                "config",
                settings,
                "history",
                history));
    return manifest(config, layers, Map.of("annotations", labels));
  }

  private Image chart() throws IOException {
    Content config =
        json(
            "application/vnd.cncf.helm.config.v1+json",
            Map.of("name", "shop", "version", "0.7.2", "description", "The whole shop"));
    var archive = typed("application/vnd.cncf.helm.chart.content.v1.tar+gzip", 9_000);
    return manifest(config, List.of(archive), Map.of());
  }

  private void attach(Image subject, String type) throws IOException, InterruptedException {
    Image referrer =
        manifest(
            new Content(OCI + "empty.v1+json", "sha256", "{}".getBytes(UTF_8)),
            List.of(typed(type, 4_000)),
            Map.of("artifactType", type, "subject", descriptor(subject.manifest())));
    push("shop/checkout", referrer.digest(), referrer);
  }

  private static Image manifest(Content config, List<Content> layers, Map<String, Object> more)
      throws IOException {
    var fields = new HashMap<>(more);
    fields.put("schemaVersion", 2);
    fields.put("mediaType", Images.MANIFEST);
    fields.put("config", descriptor(config));
    fields.put("layers", layers.stream().map(Showcase::descriptor).toList());
    var blobs = new ArrayList<>(layers);
    blobs.add(0, config);
    return new Image(json(Images.MANIFEST, fields), blobs, List.of());
  }

  private void push(String repository, String reference, Image image)
      throws IOException, InterruptedException {
    for (Image child : image.children()) {
      push(repository, child.digest(), child);
    }
    for (Content blob : image.blobs()) {
      String home = firstHomes.putIfAbsent(blob, repository);
      if (!pushed.add(repository + blob.digest())) {
        continue;
      }
      if (home == null) {
        client.postBlob(repository, blob);
      } else {
        client.mountBlob(repository, blob, home);
      }
    }
    client.pushManifest(repository, reference, image.manifest());
  }

  private Content layer(int units) {
    return typed(OCI + "image.layer.v1.tar+gzip", units * unit);
  }

  private Content typed(String mediaType, int size) {
    return new Content(mediaType, "sha256", random.blob(size).bytes());
  }

  private static Content json(String mediaType, Object value) throws IOException {
    return new Content(mediaType, "sha256", JSON.writeValueAsBytes(value));
  }

  private static Map<String, Object> descriptor(Content content) {
    return Map.of(
        "mediaType", content.mediaType(),
        "digest", content.digest(),
        "size", content.bytes().length);
  }
}
