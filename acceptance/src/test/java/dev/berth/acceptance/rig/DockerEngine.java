package dev.berth.acceptance.rig;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * A private Docker engine on a private containerd. It keeps its state in one folder and leaves the
 * host's network alone. It takes seconds to start, so share one among a class's tests.
 */
public final class DockerEngine implements AutoCloseable {
  private final Programs programs;
  private final Path folder;
  private final Daemon containerd;
  private Daemon dockerd;

  private DockerEngine(Programs programs, Path folder, Daemon containerd) {
    this.programs = programs;
    this.folder = folder;
    this.containerd = containerd;
  }

  public static DockerEngine start(Programs programs, Path folder)
      throws IOException, InterruptedException {
    return start(programs, folder, "{}");
  }

  /** With the text of {@code daemon.json}. */
  public static DockerEngine start(Programs programs, Path folder, String settings)
      throws IOException, InterruptedException {
    Programs.require("docker", "dockerd", "containerd", "ctr");
    Programs.requireRoot("dockerd");
    var engine = new DockerEngine(programs, folder, startContainerd(programs, folder));
    try {
      engine.startDockerd(settings);
      return engine;
    } catch (Throwable e) {
      engine.close();
      throw e;
    }
  }

  /** The {@code docker} command, ready for its arguments. */
  public Programs docker() {
    return programs
        .with("DOCKER_HOST", "unix://" + folder.resolve("docker.sock"))
        .with("DOCKER_CONFIG", folder.resolve("client").toString())
        .under("docker");
  }

  /** The {@code ctr} command, in a containerd namespace that sees no other's images. */
  public Programs ctr(String namespace) {
    return programs.under("ctr", "-a", folder + "/containerd.sock", "-n", namespace);
  }

  private static Daemon startContainerd(Programs programs, Path folder)
      throws IOException, InterruptedException {
    String toml =
        """
        version = 2
        root = "%1$s/containerd-root"
        state = "%1$s/containerd-state"
        disabled_plugins = ["io.containerd.grpc.v1.cri", "io.containerd.internal.v1.opt"]
        [grpc]
        address = "%1$s/containerd.sock"
        # By default a blob that any namespace holds is not downloaded again.
        [plugins."io.containerd.metadata.v1.bolt"]
        content_sharing_policy = "isolated"
        """;
    Files.createDirectories(folder);
    Path config = Files.writeString(folder.resolve("containerd.toml"), toml.formatted(folder));
    Daemon daemon = programs.start(folder, "containerd", "--config", config.toString());
    daemon.awaitLog("containerd successfully booted");
    return daemon;
  }

  private void startDockerd(String settings) throws IOException, InterruptedException {
    dockerd =
        programs.start(
            folder,
            "dockerd",
            "--config-file=" + Files.writeString(folder.resolve("daemon.json"), settings),
            "--containerd=" + folder.resolve("containerd.sock"),
            "--data-root=" + folder.resolve("root"),
            "--exec-root=" + folder.resolve("exec"),
            "--pidfile=" + folder.resolve("pid"),
            "--host=unix://" + folder.resolve("docker.sock"),
            "--bridge=none",
            "--iptables=false",
            "--ip6tables=false",
            "--ip-forward=false",
            "--ip-masq=false");
    dockerd.awaitLog("API listen on");
  }

  @Override
  public void close() {
    if (dockerd != null) {
      dockerd.close();
    }
    containerd.close();
  }
}
