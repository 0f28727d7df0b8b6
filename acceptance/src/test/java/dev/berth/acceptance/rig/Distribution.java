package dev.berth.acceptance.rig;

import java.io.IOException;
import java.nio.file.Path;

/** CNCF distribution, as Debian packages it. */
public record Distribution(Daemon daemon, String address) implements AutoCloseable {
  private static final String PROGRAM = "docker-registry";

  public static Distribution serve(Path config) throws IOException, InterruptedException {
    return serve(Programs.HOST, config);
  }

  public static Distribution serve(Programs programs, Path config)
      throws IOException, InterruptedException {
    Programs.require(PROGRAM);
    Daemon daemon = programs.start(config.getParent(), PROGRAM, "serve", config.toString());
    return new Distribution(daemon, daemon.awaitLog("listening on ([\\w.]+:\\d+)\\D").group(1));
  }

  /** Runs distribution's collector and returns its report. */
  public static String garbageCollect(Path config, String... flags)
      throws IOException, InterruptedException {
    Programs.require(PROGRAM);
    return Programs.HOST.under(PROGRAM, "garbage-collect").under(flags).run(config.toString());
  }

  public RegistryClient client() {
    return RegistryClient.plain(address);
  }

  @Override
  public void close() {
    daemon.close();
  }
}
