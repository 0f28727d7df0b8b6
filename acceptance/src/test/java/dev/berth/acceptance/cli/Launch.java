package dev.berth.acceptance.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One run of a command, with its two output streams kept apart. */
record Launch(Process process, Path outFile, Path errFile) implements AutoCloseable {
  static final Path HOME = Path.of(System.getProperty("berth.home"));
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  static Launch start(Path directory, Map<String, String> env, String... command)
      throws IOException {
    Path out = Files.createTempFile(directory, "out", ".log");
    Path err = Files.createTempFile(directory, "err", ".log");
    var builder = new ProcessBuilder(command).directory(directory.toFile());
    builder.environment().keySet().removeIf(name -> name.matches("REGISTRY_.*|.*JAVA.*_OPT.*"));
    builder.environment().putAll(env);
    builder.redirectOutput(out.toFile()).redirectError(err.toFile());
    return new Launch(builder.start(), out, err);
  }

  int exitCode() throws InterruptedException {
    assertThat(process.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS)).as("exited").isTrue();
    return process.exitValue();
  }

  /** Waits for a clean exit, and returns standard output. */
  String output() throws IOException, InterruptedException {
    int code = exitCode();
    assertThat(code).as(errors()).isZero();
    return Files.readString(outFile);
  }

  String errors() throws IOException {
    return Files.readString(errFile);
  }

  int awaitPort() throws IOException, InterruptedException {
    Pattern listening = Pattern.compile("listening on 127\\.0\\.0\\.1:(\\d+)\"");
    Instant deadline = Instant.now().plus(PATIENCE);
    while (process.isAlive() && Instant.now().isBefore(deadline)) {
      Matcher line = listening.matcher(errors());
      if (line.find()) {
        return Integer.parseInt(line.group(1));
      }
      Thread.sleep(20);
    }
    throw new AssertionError("never listened: " + errors());
  }

  @Override
  public void close() {
    process.destroyForcibly();
  }
}
