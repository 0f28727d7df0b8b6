package dev.berth.server.embed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EmbeddedRegistryTest {
  @TempDir Path folder;

  @Test
  void registriesInMemoryShareNothing() throws IOException {
    try (var one = EmbeddedRegistry.start();
        var other = EmbeddedRegistry.start()) {
      assertThat(one.address()).matches("127\\.0\\.0\\.1:\\d+");
      assertThat(Calls.to(one).push()).isEqualTo(201);
      assertThat(Calls.to(one).pull()).isEqualTo(200);
      assertThat(Calls.to(other).pull()).isEqualTo(404);
      assertThat(Calls.to(one).delete()).isEqualTo(202);

      assertThatIllegalStateException()
          .isThrownBy(EmbeddedRegistry.builder().setting("http.addr", one.address())::start)
          .withMessageContaining("cannot listen on " + one.address());
    }
  }

  @Test
  void aDirectoryOutlivesItsRegistry() throws IOException {
    Path directory = folder.resolve("a: \"b\" #c\\n'");
    var builder = EmbeddedRegistry.builder().directory(directory);
    try (var first = builder.start()) {
      assertThat(Calls.to(first).push()).isEqualTo(201);
    }

    assertThat(directory.resolve("docker/registry/v2/repositories/app")).isDirectory();
    try (var second = builder.start()) {
      assertThat(Calls.to(second).pull()).isEqualTo(200);
    }
  }

  @Test
  void usersAndSettingsAreTakenAsWritten() throws IOException {
    var builder =
        EmbeddedRegistry.builder()
            .user("CI.bot_1", " pä:ss ")
            .user("reader", "secret")
            .setting("http.prefix", "/registry")
            .setting("http.headers.X-Stage", "test")
            .setting(
                "auth.builtin.access",
                """
                - {who: ["user:CI.bot_1"], repositories: ["**"], allow: [pull, push]}
                - {who: [authenticated], repositories: ["**"], allow: [pull]}
                """);
    try (var registry = builder.start()) {
      Calls anonymous = Calls.to(registry);
      Calls reader = anonymous.as("reader:secret");

      assertThat(anonymous.as("CI.bot_1: pä:ss ").push()).isEqualTo(201);
      assertThat(anonymous.as("CI.bot_1:wrong").pull()).isEqualTo(401);
      assertThat(anonymous.pull()).isEqualTo(401);
      assertThat(reader.pull()).isEqualTo(200);
      assertThat(reader.push()).isEqualTo(403);
      assertThat(reader.send("GET", "v2/", "")).containsIgnoringCase("X-Stage: test");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "storage.delete.enable, true, did you mean storage.delete.enabled?",
    "colour, blue, colour: unknown key",
    "'', x, unknown key",
    "gc.interval, soon, gc.interval: ",
    "http, '{net: unix, addr: berth.sock}', TCP only",
    "http.tls, '{certificate: missing.crt, key: missing.key}', missing."
  })
  void aMistakeIsNamed(String key, String value, String message) {
    assertThatIllegalArgumentException()
        .isThrownBy(EmbeddedRegistry.builder().setting(key, value)::start)
        .withMessageContaining(message)
        .withMessageNotContaining("REGISTRY_");
  }

  @Test
  void endsItsThreadsAndIgnoresTheProcessVariables() throws Exception {
    Path output = folder.resolve("output");
    var command =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin/java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                HostProgram.class.getName(),
                folder.resolve("store").toString(),
                output.toString())
            .redirectOutput(output.toFile())
            .redirectError(folder.resolve("errors").toFile());
    command.environment().put("REGISTRY_STORAGE_MAINTENANCE_READONLY_ENABLED", "true");
    command.environment().put("REGISTRY_CONFIGURATION_PATH", folder + "/missing.yml");

    Process host = command.start();
    try {
      assertThat(host.waitFor(2, TimeUnit.MINUTES)).as("the JVM ends by itself").isTrue();
    } finally {
      host.destroyForcibly();
    }

    assertThat(Files.readAllLines(output))
        .as(Files.readString(folder.resolve("errors")))
        .containsExactly(
            "push 201",
            "threads while running: true",
            "after one in memory: []",
            "push 201",
            "still interrupted: true",
            // With its first worker pool, Vert.x puts a java.lang.ref.Cleaner in a static field.
            "after one on a directory: [Cleaner]",
            "after a failed start: [Cleaner]");
  }
}
