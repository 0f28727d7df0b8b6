package dev.berth.acceptance.rig;

import static org.junit.jupiter.api.Assertions.fail;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** A running program. Closing it leaves neither it nor its children behind. */
public record Daemon(Process process, Path stdout, Path stderr) implements AutoCloseable {

  public String output() throws IOException {
    return Programs.read(stdout);
  }

  public String log() throws IOException {
    return Programs.read(stderr);
  }

  /** Waits for a match on standard error. A program that never prints one is ended. */
  public MatchResult awaitLog(String regex) throws IOException, InterruptedException {
    Pattern pattern = Pattern.compile(regex);
    try {
      Await.until("it logs " + regex, () -> !process.isAlive() || pattern.matcher(log()).find());
      return pattern.matcher(log()).results().findFirst().orElseThrow(AssertionError::new);
    } catch (AssertionError e) {
      close();
      throw new AssertionError("No line matches " + regex + " in:\n" + log(), e);
    }
  }

  public int awaitExit() throws IOException, InterruptedException {
    if (!process.waitFor(Programs.TIME_LIMIT.toSeconds(), TimeUnit.SECONDS)) {
      fail("The process did not exit:\n" + log());
    }
    return process.exitValue();
  }

  /** Sends SIGTERM, so that an engine can unmount, and SIGKILL to whatever outlasts it. */
  @Override
  public void close() {
    if (!process.isAlive()) {
      return;
    }
    List<ProcessHandle> children = process.descendants().toList();
    process.destroy();
    process.onExit().completeOnTimeout(process, 15, TimeUnit.SECONDS).join();
    children.forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly().onExit().join();
  }
}
