package dev.berth.acceptance.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** The real launcher and jar. {@link LauncherBuildTest} covers when the launcher builds. */
class LauncherIT {
  private static final String BERTH = Launch.HOME.resolve("berth").toString();
  private static final String VERSION = "berth \\d+\\.\\d+\\.\\d+\\S*\n";

  @TempDir Path dir;

  @Test
  void theJarThatMavenJustBuiltIsFresh() throws Exception {
    try (var launch = Launch.start(dir, Map.of(), BERTH, "--version")) {
      assertThat(launch.output()).matches(VERSION);
      assertThat(launch.errors()).isEmpty();
    }
  }

  @Test
  void theJarRunsAlone() throws Exception {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    String jar = Launch.HOME.resolve("cli/target/berth.jar").toString();
    try (var launch = Launch.start(dir, Map.of(), java, "-jar", jar, "-v")) {
      assertThat(launch.output()).matches(VERSION);
    }
  }

  @Test
  void aWrongFlagExitsTwo() throws Exception {
    try (var launch = Launch.start(dir, Map.of(), BERTH, "serve", "--nope")) {
      assertThat(launch.exitCode()).isEqualTo(2);
      assertThat(launch.errors()).startsWith("Unknown option: '--nope'");
    }
  }

  @Test
  void javaOptsChooseTheHeapAndTheCollector() throws Exception {
    var env = Map.of("JAVA_OPTS", "-Xmx128m -XX:+UseG1GC -Xlog:gc+init:stderr");
    try (var launch = Launch.start(dir, env, BERTH, "--version")) {
      assertThat(launch.output()).matches(VERSION);
      assertThat(launch.errors()).contains("Heap Max Capacity: 128M", "Heap Region Size");
    }
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aVariableWithDashesSurvivesTheShell() throws Exception {
    var env = Map.of("REGISTRY_HTTP_HEADERS_X-Frame-Options", "[allow-from *]");
    try (var launch = Launch.start(dir, env, BERTH, "check")) {
      assertThat(launch.output()).containsIgnoringWhitespaces("x-frame-options: - allow-from *");
    }
  }

  @Test
  void sigtermLetsARunningRequestFinishThenExitsZero() throws Exception {
    String digest = "sha256:44136fa355b3678a1146ad16f7e8649e94fb4fc21fe77e8310c060f61caaff8a";
    String head =
        "POST /v2/app/blobs/uploads/?digest=%s HTTP/1.1\r\nHost: test\r\nContent-Length: 2\r\nExpect: 100-continue\r\n\r\n"
            .formatted(digest);
    try (var launch =
            Launch.start(dir, Map.of("REGISTRY_HTTP_ADDR", "127.0.0.1:0"), BERTH, "serve");
        var socket = new Socket(InetAddress.getLoopbackAddress(), launch.awaitPort())) {
      socket.setSoTimeout(30_000);
      var replies = new BufferedReader(new InputStreamReader(socket.getInputStream(), US_ASCII));
      socket.getOutputStream().write(head.getBytes(US_ASCII));
      assertThat(replies.readLine()).startsWith("HTTP/1.1 100");

      launch.process().destroy();
      Thread.sleep(500);
      socket.getOutputStream().write("{}".getBytes(US_ASCII));

      assertThat(replies.lines().filter(line -> line.startsWith("HTTP/")).findFirst())
          .hasValue("HTTP/1.1 201 Created");
      assertThat(launch.output().lines())
          .singleElement()
          .asString()
          .contains("POST /v2/app/", " 201 ");
      assertThat(launch.errors().lines()).allMatch(line -> line.matches("time=\\S+ level=info .*"));
      assertThat(dir.resolve("berth-data/docker/registry/v2/blobs/sha256/44"))
          .isNotEmptyDirectory();
    }
  }

  @Test
  void aPortInUseIsOneLine() throws Exception {
    try (var taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String address = "127.0.0.1:" + taken.getLocalPort();
      Files.writeString(
          dir.resolve("my config.yml"),
          "version: 0.1\nstorage: inmemory\nhttp:\n  addr: " + address);
      try (var launch = Launch.start(dir, Map.of(), BERTH, "serve", "my config.yml")) {
        assertThat(launch.exitCode()).isEqualTo(1);
        assertThat(launch.errors().lines())
            .singleElement()
            .asString()
            .startsWith("cannot start: ")
            .contains("" + taken.getLocalPort());
      }
    }
  }
}
