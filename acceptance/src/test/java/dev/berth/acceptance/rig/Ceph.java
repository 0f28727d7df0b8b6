package dev.berth.acceptance.rig;

import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;

/** Starts {@code tools/ceph-s3} for as long as this JVM lives. */
final class Ceph {
  /** Below the ports that the kernel hands out, so none is taken while Ceph starts. */
  private static final int FIRST_PORT = 20_000;

  /** cat reads a pipe from this JVM, so Ceph is stopped even if the JVM is killed. */
  private static final String SUPERVISOR =
      """
      trap '"$0" stop "$1"; rm -rf "$1"' EXIT
      trap exit INT TERM
      "$0" start "$1" "$2" >/dev/null && echo "gateway is up" >&2 && cat
      """;

  private Ceph() {}

  static URI start() throws IOException, InterruptedException {
    Programs.require("ceph", "ceph-mon", "ceph-osd", "radosgw", "curl");
    Path tool = Path.of(System.getProperty("berth.home"), "tools", "ceph-s3");
    Path folder = Files.createTempDirectory("berth-ceph");
    int port = freePortPair();
    Daemon supervisor =
        Programs.HOST.start(
            folder, "bash", "-c", SUPERVISOR, tool.toString(), folder + "/cluster", "" + port);
    Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(supervisor, folder)));
    supervisor.awaitLog("gateway is up");
    return URI.create("http://127.0.0.1:" + port);
  }

  private static void stop(Daemon supervisor, Path folder) {
    try {
      supervisor.process().getOutputStream().close();
      supervisor.awaitExit();
      Files.delete(supervisor.stdout());
      Files.delete(supervisor.stderr());
      Files.delete(folder);
    } catch (IOException | InterruptedException e) {
      throw new IllegalStateException("Could not stop the Ceph in " + folder, e);
    }
  }

  /** The gateway takes the port, and the monitor the next. */
  private static int freePortPair() throws IOException {
    int port = FIRST_PORT + 2 * (int) (ProcessHandle.current().pid() % 4_000);
    while (!isFree(port) || !isFree(port + 1)) {
      port += 2;
    }
    return port;
  }

  private static boolean isFree(int port) throws IOException {
    try (var socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
      return socket.isBound();
    } catch (BindException e) {
      return false;
    }
  }
}
