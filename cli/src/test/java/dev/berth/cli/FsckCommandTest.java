package dev.berth.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FsckCommandTest {
  @Test
  void wrongSettingsAreNeitherCleanNorDamaged(@TempDir Path folder) throws IOException {
    Path typo = folder.resolve("typo");
    Path config = folder.resolve("config.yml");
    Ran.berth("fsck", config).fails(3, "configuration error");

    Files.writeString(
        config, "version: 0.1\nstorage: {filesystem: {rootdirectory: '" + typo + "'}}");
    Ran.berth("fsck", config).fails(3, "no registry");
    assertThat(typo).doesNotExist();
  }
}
