package dev.berth.acceptance.tls;

import com.google.cloud.tools.jib.api.Containerizer;
import com.google.cloud.tools.jib.api.Jib;
import com.google.cloud.tools.jib.api.RegistryImage;
import com.google.cloud.tools.jib.api.TarImage;
import com.google.cloud.tools.jib.api.buildplan.AbsoluteUnixPath;
import java.nio.file.Path;
import java.util.List;

/** Pushes a file as an image, and pulls the image into an archive. Runs in a JVM of its own. */
final class JibRoundTrip {
  private JibRoundTrip() {}

  public static void main(String[] arguments) throws Exception {
    RegistryImage image =
        RegistryImage.named(arguments[0]).addCredential(arguments[1], System.getenv("PASSWORD"));
    Path file = Path.of(arguments[2]);
    Path archive = Path.of(arguments[3]);

    Jib.fromScratch()
        .addLayer(List.of(file), AbsoluteUnixPath.get("/"))
        .containerize(cachedIn(file.resolveSibling("push-cache"), Containerizer.to(image)));
    Containerizer toArchive = Containerizer.to(TarImage.at(archive).named("pulled"));
    Jib.from(image).containerize(cachedIn(file.resolveSibling("pull-cache"), toArchive));
  }

  private static Containerizer cachedIn(Path cache, Containerizer containerizer) {
    return containerizer.setBaseImageLayersCache(cache).setApplicationLayersCache(cache);
  }
}
