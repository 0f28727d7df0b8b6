package dev.berth.acceptance.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.fail;
import static org.junit.jupiter.api.Assumptions.abort;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Runs real programs, each behind the same command prefix and with the same extra variables. */
public record Programs(List<String> prefix, Map<String, String> environment) {
  public static final Programs HOST = new Programs(List.of(), Map.of());
  static final Duration TIME_LIMIT = Duration.ofSeconds(60);

  public record Result(int status, String out, String err) {}

  public static void require(String... programs) {
    for (String program : programs) {
      boolean found =
          Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
              .anyMatch(folder -> Files.isExecutable(Path.of(folder, program)));
      require(found, program + " is not on the PATH");
    }
  }

  /** Skips the test when the machine lacks something, except in CI, where a skip would hide it. */
  public static void require(boolean available, String reason) {
    if (available) {
      return;
    }
    if ("true".equals(System.getenv("CI"))) {
      fail(reason);
    }
    abort(reason);
  }

  public static void requireRoot(String program) {
    require("root".equals(System.getProperty("user.name")), program + " needs root");
  }

  /** cosign, with a home of its own and keys that have no password. */
  public static Programs cosign(Path home) {
    return HOST.with("HOME", home.toString()).with("COSIGN_PASSWORD", "").under("cosign");
  }

  /** Adds words, such as {@code strace -f} or a client and its flags, before every command. */
  public Programs under(String... words) {
    return new Programs(command(words), environment);
  }

  public Programs with(String variable, String value) {
    var extended = new HashMap<>(environment);
    extended.put(variable, value);
    return new Programs(prefix, Map.copyOf(extended));
  }

  /** Returns the stripped standard output, and fails the test unless the program succeeds. */
  public String run(String... words) throws IOException, InterruptedException {
    Result result = attempt(words);
    if (result.status() != 0) {
      fail(
          "%s exited with %d:%n%s%s"
              .formatted(command(words), result.status(), result.out(), result.err()));
    }
    return result.out().strip();
  }

  public Result attempt(String... words) throws IOException, InterruptedException {
    Path out = Files.createTempFile("berth-test", ".out");
    Path err = Files.createTempFile("berth-test", ".err");
    try (Daemon child = start(out, err, words)) {
      child.process().getOutputStream().close();
      if (!child.process().waitFor(TIME_LIMIT.toSeconds(), TimeUnit.SECONDS)) {
        fail("%s ran longer than %s:%n%s".formatted(command(words), TIME_LIMIT, child.log()));
      }
      return new Result(child.process().exitValue(), child.output(), child.log());
    } finally {
      Files.delete(out);
      Files.delete(err);
    }
  }

  /** Starts a program that keeps running, with its output in new files under {@code folder}. */
  public Daemon start(Path folder, String... words) throws IOException {
    Files.createDirectories(folder);
    return start(
        Files.createTempFile(folder, "stdout", ".log"),
        Files.createTempFile(folder, "stderr", ".log"),
        words);
  }

  private Daemon start(Path out, Path err, String... words) throws IOException {
    var builder = new ProcessBuilder(command(words));
    // A developer's own settings must not point a test at a real store or engine.
    builder.environment().keySet().removeIf(name -> name.matches("(REGISTRY|DOCKER|AWS)_.*"));
    builder.environment().putAll(environment);
    builder.redirectOutput(out.toFile()).redirectError(err.toFile());
    return new Daemon(builder.start(), out, err);
  }

  private List<String> command(String... words) {
    return Stream.concat(prefix.stream(), Stream.of(words)).toList();
  }

  static String read(Path file) throws IOException {
    // Unlike Files.readString, this tolerates a character that is only half written.
    return new String(Files.readAllBytes(file), UTF_8);
  }
}
