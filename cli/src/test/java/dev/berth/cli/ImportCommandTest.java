package dev.berth.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.cli.archive.Tars;
import dev.berth.server.embed.EmbeddedRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ImportCommandTest {
  @AutoClose private static final EmbeddedRegistry REGISTRY = EmbeddedRegistry.start();

  private final String host = REGISTRY.address();

  @TempDir Path folder;

  private Path twoImages(String first, String second) throws IOException {
    var tar = new Tars();
    return Files.write(
        folder.resolve("two.tar"),
        tar.layout(Tars.named(tar.image("one"), first), Tars.named(tar.image("two"), second)));
  }

  private static List<String> names(Ran ran) {
    return ran.succeeds().out().lines().map(line -> line.replaceAll("^[^/]*/|@.*", "")).toList();
  }

  @Test
  void whatTheReferenceLeavesOutComesFromTheArchive() throws IOException {
    Path two = twoImages("docker.io/library/db:1", "example.com:5000/team/app:2");

    assertThat(names(Ran.berth("import", two, host))).containsExactly("db:1", "team/app:2");
    assertThat(names(Ran.berth("import", two, host + "/all"))).containsExactly("all:1", "all:2");
    assertThat(names(Ran.berth("import", "--image", "db:1", two, host + "/one:x")))
        .containsExactly("one:x");
    Ran.berth("import", two, host + "/one:x").fails(2, "several images");
    Ran.berth("import", "--image", "db:9", two, host).fails(3, "no image db:9");
    Ran.berth("import", twoImages("a:1", "b:1"), host + "/all").fails(2, "would become all:1");
    Ran.berth("import", twoImages("1", "2"), host).fails(2, "no repository");
  }

  @Test
  void damageInOneImageTagsNone() throws IOException {
    var tar = new Tars();
    String[] roots = {Tars.named(tar.image("one"), "1"), Tars.named(tar.image("two"), "2")};
    tar.file("blobs/sha256/" + Tars.digest("two").hex(), "twx");

    Ran.berth("import", Files.write(folder.resolve("bad.tar"), tar.layout(roots)), host + "/bad")
        .fails(1, "damaged");
    Ran.berth("export", host + "/bad:1", folder.resolve("out.tar")).fails(3, "404");
    assertThat(folder.toFile().list()).containsExactly("bad.tar");
  }

  @Test
  void anExportKeepsTheModeAndTheLinkOfWhatItReplaces() throws IOException {
    Ran.berth("import", twoImages("1", "2"), host + "/kept").succeeds();
    Path file = Files.createTempFile(folder, "private", ".tar");
    Path link = Files.createSymbolicLink(folder.resolve("latest.tar"), file);

    Ran.berth("export", host + "/kept:1", link).succeeds();

    assertThat(link).isSymbolicLink();
    assertThat(Ran.mode(file)).isEqualTo("rw-------");
    assertThat(names(Ran.berth("import", file, host))).containsExactly("kept:1");
    Ran.berth("import", file, host + "/kept@" + Tars.digest("other"))
        .fails(1, "the archive's image is");
    Ran.berth("export", host + "/kept:1", folder).fails(2, "is a folder");
  }
}
