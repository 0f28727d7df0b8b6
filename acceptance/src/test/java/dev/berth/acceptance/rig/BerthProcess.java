package dev.berth.acceptance.rig;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;

/** The runnable jar, serving in a process of its own. */
public final class BerthProcess implements AutoCloseable {
  private final Daemon daemon;
  private final String address;
  private final ProcessHandle jvm;

  private BerthProcess(Daemon daemon) throws IOException, InterruptedException {
    this.daemon = daemon;
    this.address = daemon.awaitLog("listening on ([\\w.:\\[\\]]+:\\d+)\\D").group(1);
    // Under a prefix that forks, such as strace, signals must go to its child.
    this.jvm = daemon.process().children().findFirst().orElse(daemon.process().toHandle());
  }

  /** The {@code berth} command, ready for its arguments. */
  public static Programs command(Programs programs) {
    Path jar = Path.of(System.getProperty("berth.home"), "cli", "target", "berth.jar");
    assertThat(jar).as("the jar that mvn package builds").isRegularFile();
    Path java = Path.of(System.getProperty("java.home"), "bin", "java");
    return programs
        .under(java.toString(), "-Xmx128m", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData")
        .under(System.getProperty("berth.flags", "-XX:+UseSerialGC").split(" ", -1))
        .under("-jar", jar.toString());
  }

  public static BerthProcess serve(Path config) throws IOException, InterruptedException {
    return serve(Programs.HOST, config);
  }

  public static BerthProcess serve(Programs programs, Path config)
      throws IOException, InterruptedException {
    return new BerthProcess(
        command(programs).start(config.getParent(), "serve", config.toString()));
  }

  /** {@code HOST:PORT}, as it begins an image reference. */
  public String address() {
    return address;
  }

  public RegistryClient client() {
    return RegistryClient.plain(address);
  }

  public Daemon daemon() {
    return daemon;
  }

  /** Sends SIGTERM and returns at once. */
  public void terminate() {
    jvm.destroy();
  }

  /** Sends SIGKILL and waits until the process is gone. */
  public void kill() throws IOException, InterruptedException {
    jvm.destroyForcibly();
    daemon.awaitExit();
  }

  @Override
  public void close() throws IOException {
    terminate();
    daemon.close();
    // Into the test's report, since the log's folder is about to be deleted.
    System.err.print(daemon.log());
  }
}
