package dev.berth.acceptance.manage;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.acceptance.rig.Content;
import dev.berth.acceptance.rig.Image;
import dev.berth.acceptance.rig.Images;
import dev.berth.acceptance.rig.RegistryClient;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** What the commands do on every registry. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class ManageContract {
  final Images images = new Images(9);
  String host;
  Cli cli;

  /** Reaches the same store with no login, to arrange and to check. */
  RegistryClient store;

  Image image() throws IOException {
    return images.image("amd64", 2000);
  }

  /** Yields the repository's reference. */
  String push(String repository, Image image, String... tags) throws Exception {
    for (String tag : tags) {
      store.push(repository, tag, image);
    }
    return host + "/" + repository;
  }

  static long size(Image image) {
    return image.manifest().bytes().length
        + image.blobs().stream().mapToLong(blob -> blob.bytes().length).sum()
        + image.children().stream().mapToLong(ManageContract::size).sum();
  }

  @Test
  void listsRepositoriesAndTags() throws Exception {
    Image single = image();
    Image index = images.index(image(), images.image("arm64", 900));
    push("ls/a", single, "v1");
    String repo = push("ls/a", index, "v2");
    push("ls/b/c", single, "v1");

    assertThat(cli.run("ls", host, "--match", "ls/**").lines()).containsExactly("ls/a", "ls/b/c");
    assertThat(cli.run("ls", "-q", repo).lines()).containsExactly("v1", "v2");
    assertThat(cli.run("ls", repo))
        .containsPattern("v1 +" + single.digest().substring(0, 19) + " .* linux/amd64\n");
    JsonNode v2 = cli.json("ls", repo).at("/tags/1");
    assertThat(v2.get("digest").asText()).isEqualTo(index.digest());
    assertThat(v2.get("size").asLong()).isEqualTo(size(index));
    assertThat(v2.get("platforms"))
        .map(JsonNode::asText)
        .containsExactly("linux/amd64", "linux/arm64");
    cli.exits(3, "ls", host + "/ls/none");
    cli.exits(3, "ls", repo + ":v3");
  }

  @Test
  void inspectsAnIndexAndOneOfItsImages() throws Exception {
    Image arm = images.image("arm64", 900);
    Image index = images.index(image(), arm);
    Image signature = image();
    push("inspect", signature, index.digest().replace(':', '-') + ".sig");
    String repo = push("inspect", index, "latest");

    assertThat(cli.run("inspect", repo)).contains(index.digest(), arm.digest(), signature.digest());
    JsonNode one = cli.json("inspect", repo, "--platform", "linux/arm64");
    assertThat(one.get("digest").asText()).isEqualTo(arm.digest());
    assertThat(one.at("/config/digest").asText()).isEqualTo(arm.blobs().get(0).digest());
    assertThat(one.at("/layers/0/digest").asText()).isEqualTo(arm.blobs().get(1).digest());
    cli.exits(3, "inspect", repo, "--platform", "linux/arm");
    cli.exits(3, "inspect", repo + ":none");
  }

  @Test
  void anImagesTextCannotSteerTheTerminal() throws Exception {
    String config =
        """
        {"os": "linux\\u001b[2J", "architecture": "amd64",
         "config": {"Labels": {"note": "a\\u001b]0;b\\u0007\\u009b\\u202e\\nName: c"}}}
        """;
    Content blob =
        new Content("application/vnd.oci.image.config.v1+json", "sha256", config.getBytes(UTF_8));
    String manifest =
        """
        {"schemaVersion": 2, "mediaType": "%s", "layers": [],
         "config": {"mediaType": "%s", "digest": "%s", "size": %d}}
        """
            .formatted(Images.MANIFEST, blob.mediaType(), blob.digest(), blob.bytes().length);
    Content content = new Content(Images.MANIFEST, "sha256", manifest.getBytes(UTF_8));
    String repo = push("text", new Image(content, List.of(blob), List.of()), "latest");

    assertThat(cli.run("inspect", repo) + cli.run("ls", repo) + cli.run("inspect", repo, "--json"))
        .matches("[ -~\n]*")
        .doesNotContain("\nName: c");
    assertThat(cli.json("inspect", repo).at("/config/labels/note").asText())
        .endsWith((char) 0x202e + "\nName: c");
  }

  @Test
  void sharedContentCountsOnce() throws Exception {
    Image shared = image();
    Image index = images.index(shared, images.image("arm64", 900));
    push("du/a", shared, "part");
    String repo = push("du/a", index, "whole");
    push("du/b", shared, "part");

    JsonNode tags = cli.json("du", repo);
    assertThat(tags.get("total").asLong()).isEqualTo(size(index));
    assertThat(tags.at("/entries/0/unique").asLong()).isEqualTo(size(index) - size(shared));
    assertThat(cli.json("du", repo + ":part").get("total").asLong()).isEqualTo(size(shared));
    assertThat(cli.json("du", host).get("entries"))
        .map(JsonNode::toString)
        .contains("{\"name\":\"du/b\",\"size\":%d,\"unique\":0}".formatted(size(shared)));
  }

  @Test
  void removesATagAndTagsByPattern() throws Exception {
    Image kept = image();
    String signature = kept.digest().replace(':', '-') + ".sig";
    push("tags", kept, "keep");
    push("tags", image(), signature);
    push("tags", image(), "old");
    String repo = push("tags", image(), "sha-1", "sha-2");

    assertThat(cli.run("rm", repo, "--match", "sha*", "--dry-run").lines())
        .containsExactly("would remove " + repo + ":sha-1", "would remove " + repo + ":sha-2");
    assertThat(store.tags("tags")).hasSize(5);
    assertThat(cli.json("rm", repo, "--match", "sha*").get("tags"))
        .map(JsonNode::asText)
        .containsExactly("sha-1", "sha-2");
    assertThat(cli.run("rm", repo + ":old")).contains("removed " + repo + ":old");
    assertThat(store.tags("tags")).containsExactlyInAnyOrder("keep", signature);
    cli.exits(3, "rm", repo + ":old");
    cli.exits(3, "rm", repo, "--match", "none*");
  }

  @Test
  void otherTagsOfADigestGoOnlyWhenAsked() throws Exception {
    Image image = image();
    push("digest", image(), "c", "d");
    String repo = push("digest", image, "a", "b");

    assertThat(cli.exits(6, "rm", repo + "@" + image.digest()).err()).contains("the tags a, b");
    assertThat(store.tags("digest")).hasSize(4);
    cli.run("rm", repo + "@" + image.digest(), "--with-tags");
    assertThat(store.hasManifest("digest", image.digest())).isFalse();
    assertThat(store.tags("digest")).containsExactlyInAnyOrder("c", "d");
    assertThat(cli.run("rm", repo + ":c", "--with-tags")).contains(repo + ":c", repo + ":d");
    assertThat(store.hasManifest("digest", "d")).isFalse();
  }

  @Test
  void aChildOfAnIndexStays() throws Exception {
    Image child = image();
    String repo = push("child", images.index(child), "all");

    assertThat(cli.exits(6, "rm", repo + "@" + child.digest(), "--with-tags").err())
        .contains("the tag all");
    assertThat(store.pull("child", "all").children()).hasSize(1);
  }

  @Test
  void aRepositoryNeedsItsFlagAndGoesIndexFirst() throws Exception {
    Image child = image();
    Image index = images.index(child);
    push("whole/inner", child, "v1");
    String repo = push("whole", index, "v1", "v2");

    cli.exits(2, "rm", repo);
    cli.exits(2, "rm", repo + ":v1", "--repository");
    cli.run("rm", repo, "--repository", "--dry-run");
    assertThat(store.tags("whole")).hasSize(2);
    assertThat(cli.json("rm", repo, "--repository").get("manifests"))
        .map(JsonNode::asText)
        .containsExactly(index.digest(), child.digest());
    assertThat(store.hasManifest("whole", "v2")).isFalse();
    assertThat(store.hasManifest("whole", child.digest())).isFalse();
    assertThat(store.pull("whole/inner", "v1").digest()).isEqualTo(child.digest());
  }
}
