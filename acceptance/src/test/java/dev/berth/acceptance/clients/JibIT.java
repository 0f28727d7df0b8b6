package dev.berth.acceptance.clients;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.cloud.tools.jib.api.Containerizer;
import com.google.cloud.tools.jib.api.Jib;
import com.google.cloud.tools.jib.api.JibContainer;
import com.google.cloud.tools.jib.api.RegistryImage;
import com.google.cloud.tools.jib.api.TarImage;
import com.google.cloud.tools.jib.api.buildplan.AbsoluteUnixPath;
import com.google.cloud.tools.jib.api.buildplan.ImageFormat;
import dev.berth.acceptance.rig.Content;
import dev.berth.acceptance.rig.Image;
import dev.berth.acceptance.rig.Images;
import dev.berth.acceptance.rig.OciLayout;
import dev.berth.acceptance.rig.Programs;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JibIT extends ClientFixture {

  @Test
  void buildsOnABaseInTheSameRegistryAndPullsTheResult(@TempDir Path folder) throws Exception {
    Image base = new Images(1).multiPlatform();
    registry.push("jib/base", "1", base);
    Path file = Files.write(folder.resolve("app.jar"), new Images(2).blob(1_000_000).bytes());

    JibContainer built =
        Jib.from(remote("jib/base:1"))
            .addLayer(List.of(file), AbsoluteUnixPath.get("/app"))
            .containerize(
                isolated(Containerizer.to(remote("jib/app:1")), folder.resolve("push-cache"))
                    .withAdditionalTag("latest"));

    Image stored = registry.pull("jib/app", "1");
    assertThat(stored.digest()).isEqualTo(built.getDigest().toString());
    assertThat(registry.pull("jib/app", "latest")).isEqualTo(stored);
    assertThat(layers(stored)).hasSize(3).containsAll(layers(base.children().get(0)));

    Path archive = folder.resolve("pulled.tar");
    Containerizer toArchive = Containerizer.to(TarImage.at(archive).named("pulled"));
    Jib.from(remote("jib/app@" + stored.digest()))
        .setFormat(ImageFormat.OCI)
        .containerize(isolated(toArchive, folder.resolve("pull-cache")));
    Path pulled = Files.createDirectory(folder.resolve("pulled"));
    Programs.HOST.run("tar", "-C", pulled.toString(), "-xf", archive.toString());
    assertThat(layers(new OciLayout(pulled).read())).isEqualTo(layers(stored));
  }

  private RegistryImage remote(String name) throws Exception {
    return RegistryImage.named(reference(name));
  }

  private static Containerizer isolated(Containerizer containerizer, Path cache) {
    return containerizer
        .setAllowInsecureRegistries(true)
        .setBaseImageLayersCache(cache)
        .setApplicationLayersCache(cache);
  }

  private static List<String> layers(Image image) {
    return image.blobs().stream().skip(1).map(Content::digest).toList();
  }
}
