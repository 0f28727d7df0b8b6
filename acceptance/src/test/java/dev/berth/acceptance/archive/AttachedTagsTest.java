package dev.berth.acceptance.archive;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.manage.Cli;
import dev.berth.acceptance.rig.Image;
import dev.berth.acceptance.rig.Images;
import dev.berth.acceptance.rig.MockUpstream;
import dev.berth.acceptance.rig.RegistryClient;
import dev.berth.server.embed.EmbeddedRegistry;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Import and export, where a tag that is named after a digest is taken already. */
class AttachedTagsTest {
  @AutoClose private static final EmbeddedRegistry BERTH = EmbeddedRegistry.start();

  private final RegistryClient client = RegistryClient.plain(BERTH.address());
  private final Images images = new Images(5);
  private Cli cli;
  private String archive;

  @BeforeEach
  void start(@TempDir Path folder) {
    cli = new Cli(folder);
    archive = folder.resolve("image.tar").toString();
  }

  @Test
  void anSbomReplacesTheOneThatIsThereSinceCosignReadsNoUnion() throws Exception {
    Image image = images.image();
    Image sbom = images.image("amd64", 10);
    String tag = pinOf(image) + ".sbom";
    client.push("from", "1", image);
    client.push("from", tag, sbom);
    client.push("to", tag, images.image("amd64", 10));

    cli.run("export", BERTH.address() + "/from:1", archive);
    cli.run("import", archive, BERTH.address() + "/to");

    assertThat(client.pull("to", tag).digest()).isEqualTo(sbom.digest());
  }

  @Test
  void thePlatformsOfAPinnedIndexAreNotItsReferrers() throws Exception {
    Image index = images.multiPlatform();
    try (var old = new MockUpstream().put("app", "1", index).put("app", pinOf(index), index)) {
      assertThat(cli.exits(0, "export", old.address() + "/app:1", archive).err())
          .contains("with 0 attachments");
    }
    cli.run("import", archive, BERTH.address() + "/pinned:1");

    assertThat(client.pull("pinned", "1")).isEqualTo(index);
  }

  @Test
  void aPinIsNeverRewrittenIntoAListOfReferrers() throws Exception {
    for (Image pinned : List.of(images.image(), images.multiPlatform())) {
      Image note = images.referrer(pinned);
      client.push("noted", "1", pinned);
      client.push("noted", note.digest(), note);
      cli.run("export", BERTH.address() + "/noted:1", archive);
      try (var old =
          new MockUpstream().put("app", pinOf(pinned), pinned).put("app", "note", note)) {
        old.on("PUT", "/manifests/", call -> call.reply(201, ""));

        assertThat(cli.exits(1, "import", archive, old.address() + "/app:1").err())
            .startsWith("error: ")
            .contains(pinOf(pinned) + " should list referrers");

        assertThat(old.requests("PUT", pinOf(pinned))).isEmpty();
      }
    }
  }

  private static String pinOf(Image image) {
    return image.digest().replace(':', '-');
  }
}
