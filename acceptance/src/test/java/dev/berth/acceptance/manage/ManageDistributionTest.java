package dev.berth.acceptance.manage;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.acceptance.rig.Distribution;
import dev.berth.acceptance.rig.Image;
import dev.berth.acceptance.rig.Store;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ManageDistributionTest extends ManageContract {
  private Distribution distribution;

  @BeforeAll
  void start(@TempDir Path folder) throws Exception {
    distribution = Distribution.serve(new Store(folder.resolve("data")).writeConfig(folder, ""));
    host = distribution.address();
    store = distribution.client();
    cli = new Cli(folder);
  }

  @AfterAll
  void stop() {
    if (distribution != null) {
      distribution.close();
    }
  }

  @Test
  void aTagThatCannotGoAloneStopsTheWholeRemoval() throws Exception {
    push("shared", image(), "pr-1");
    String repo = push("shared", image(), "pr-2", "release");

    assertThat(cli.exits(0, "rm", repo + ":pr-2", "--dry-run").err()).contains("the tag release");
    assertThat(cli.exits(6, "rm", repo, "--match", "pr-*").err()).contains("the tag release");
    assertThat(store.tags("shared")).hasSize(3);
  }

  @Test
  void aTaggedChildGoesOnlyWithItsIndex() throws Exception {
    Image child = image();
    push("tagged", child, "v1-amd64");
    String repo = push("tagged", images.index(child), "v1");

    cli.exits(6, "rm", repo + ":v1-amd64", "--with-tags");
    assertThat(store.pull("tagged", "v1").children()).hasSize(1);
    assertThat(cli.json("rm", repo, "--match", "v1*").get("tags"))
        .map(JsonNode::asText)
        .containsExactly("v1", "v1-amd64");
  }
}
