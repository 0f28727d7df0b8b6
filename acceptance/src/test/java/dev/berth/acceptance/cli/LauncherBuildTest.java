package dev.berth.acceptance.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** When the launcher builds, in a small checkout with scripts in place of Maven and Java. */
class LauncherBuildTest {
  @TempDir Path dir;
  private Path checkout;
  private Path source;

  @BeforeEach
  void makeCheckout() throws IOException {
    checkout = dir.toRealPath().resolve("a [checkout]");
    source = Files.createDirectories(checkout.resolve("oci/src/main/java")).resolve("A.java");
    Files.writeString(source, "");
    Files.writeString(checkout.resolve("pom.xml"), "");
    Files.copy(
        Launch.HOME.resolve("berth"),
        checkout.resolve("berth"),
        StandardCopyOption.COPY_ATTRIBUTES);
    Files.createDirectory(dir.resolve("bin"));
    Files.createSymbolicLink(dir.resolve("bin/berth"), Path.of("../a [checkout]/berth"));
    tool("java", "printf '%s\\n' \"$@\"");
    tool(
        "mvn",
        "echo maven | tee -a builds; sleep 0.2; mkdir -p cli/target;"
            + " touch cli/target/berth.jar cli/target/berth.stamp; sleep 0.05");
  }

  @Test
  void buildsOnceThroughASymlinkAndPassesArgumentsWhole() throws Exception {
    try (var first = launch("a b", "*");
        var concurrent = launch()) {
      assertThat(first.output().lines())
          .endsWith("-jar", checkout.resolve("cli/target/berth.jar").toString(), "a b", "*")
          .doesNotContain("maven");
      assertThat(concurrent.exitCode()).isZero();
    }
    assertThat(buildsAfterALaunch()).isEqualTo(1);
  }

  @Test
  void buildsAgainWhenASourceChangesOrGoes() throws Exception {
    assertThat(buildsAfterALaunch()).isEqualTo(1);
    Files.writeString(source, "changed");
    assertThat(buildsAfterALaunch()).isEqualTo(2);
    Files.delete(source);
    assertThat(buildsAfterALaunch()).isEqualTo(3);
    Files.writeString(checkout.resolve("pom.xml"), "changed");
    assertThat(buildsAfterALaunch()).isEqualTo(4);
    Files.createDirectories(checkout.resolve("oci/src/test"));
    assertThat(buildsAfterALaunch()).isEqualTo(4);
  }

  @Test
  void aFailedBuildRunsNoOldJar() throws Exception {
    assertThat(buildsAfterALaunch()).isEqualTo(1);
    Files.writeString(source, "broken");
    tool("mvn", "exit 1");

    try (var launch = launch()) {
      assertThat(launch.exitCode()).isEqualTo(1);
      assertThat(launch.errors()).endsWith("berth: the build failed\n");
      assertThat(launch.outFile()).isEmptyFile();
    }
  }

  private int buildsAfterALaunch() throws Exception {
    try (var launch = launch()) {
      assertThat(launch.output()).contains("-jar");
    }
    return Files.readAllLines(checkout.resolve("builds")).size();
  }

  private Launch launch(String... arguments) throws IOException {
    String[] command = new String[arguments.length + 1];
    command[0] = dir.resolve("bin/berth").toString();
    System.arraycopy(arguments, 0, command, 1, arguments.length);
    String path = dir.resolve("bin") + ":" + System.getenv("PATH");
    return Launch.start(dir, Map.of("JAVA_HOME", dir.toString(), "PATH", path), command);
  }

  private void tool(String name, String script) throws IOException {
    Path file = Files.writeString(dir.resolve("bin").resolve(name), "#!/bin/sh\n" + script + "\n");
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
  }
}
