package dev.berth.acceptance.rig;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** An OCI image layout that holds one image: the form in which clients take and give files. */
public record OciLayout(Path folder) {

  public OciLayout write(Image image, String name) throws IOException {
    writeTree(image);
    ObjectNode root = image.manifest().descriptor();
    root.putObject("annotations").put("org.opencontainers.image.ref.name", name);
    ObjectNode index = Images.document(Images.INDEX);
    index.putArray("manifests").add(root);
    Files.writeString(folder.resolve("index.json"), index.toString());
    Files.writeString(folder.resolve("oci-layout"), "{\"imageLayoutVersion\":\"1.0.0\"}");
    return this;
  }

  public Image read() throws IOException, InterruptedException {
    JsonNode roots = Content.JSON.readTree(folder.resolve("index.json").toFile()).get("manifests");
    assertThat(roots).hasSize(1);
    Image.Source files = digest -> Files.readAllBytes(file(digest));
    return Image.read(Image.verified(roots.get(0), files), files, files);
  }

  private void writeTree(Image image) throws IOException {
    for (Image child : image.children()) {
      writeTree(child);
    }
    for (Content blob : image.blobs()) {
      writeFile(blob);
    }
    writeFile(image.manifest());
  }

  private void writeFile(Content content) throws IOException {
    Path file = file(content.digest());
    Files.createDirectories(file.getParent());
    Files.write(file, content.bytes());
  }

  private Path file(String digest) {
    return folder.resolve("blobs").resolve(digest.replace(':', '/'));
  }
}
