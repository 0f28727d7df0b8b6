package dev.berth.acceptance.manage;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.berth.acceptance.rig.Programs.Result;
import dev.berth.cli.Main;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.stream.Stream;

/** Runs commands in this JVM, with a Docker configuration of their own. */
public record Cli(Path dockerConfig) {
  static Cli loggedIn(Path folder, String host, String login) throws IOException {
    Path docker = Files.createTempDirectory(folder, "docker");
    Files.writeString(
        docker.resolve("config.json"),
        "{\"auths\": {\"%s\": {\"auth\": \"%s\"}}}".formatted(host, encoded(login)));
    return new Cli(docker);
  }

  static String encoded(String login) {
    return Base64.getEncoder().encodeToString(login.getBytes(StandardCharsets.UTF_8));
  }

  public Result exits(int status, String... words) {
    var out = new StringWriter();
    var err = new StringWriter();
    String[] args =
        Stream.concat(Stream.of(words), Stream.of("--docker-config", dockerConfig.toString()))
            .toArray(String[]::new);
    Result result =
        new Result(
            Main.run(args, new PrintWriter(out), new PrintWriter(err)),
            out.toString(),
            err.toString());
    assertThat(result.status()).as(result.toString()).isEqualTo(status);
    return result;
  }

  public String run(String... words) {
    return exits(0, words).out();
  }

  JsonNode json(String... words) throws IOException {
    return new ObjectMapper()
        .readTree(run(Stream.concat(Stream.of(words), Stream.of("--json")).toArray(String[]::new)));
  }
}
