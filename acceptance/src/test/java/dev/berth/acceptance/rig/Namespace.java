package dev.berth.acceptance.rig;

import java.io.IOException;
import java.nio.file.Path;

/** Private Linux namespaces that several programs can join. Their mounts vanish with them. */
public final class Namespace implements AutoCloseable {
  private final Daemon holder;
  private final Programs programs;

  private Namespace(Daemon holder, String... kinds) {
    this.holder = holder;
    this.programs =
        Programs.HOST.under("nsenter", "--target", "" + holder.process().pid()).under(kinds);
  }

  /** Takes flags such as {@code --mount} and {@code --net}; skips the test if they are refused. */
  public static Namespace create(Path folder, String... kinds)
      throws IOException, InterruptedException {
    Programs.require("unshare", "nsenter");
    Programs unshare = Programs.HOST.under("unshare").under(kinds);
    Programs.Result probe = unshare.attempt("true");
    Programs.require(probe.status() == 0, "Namespaces are not permitted here: " + probe.err());
    // cat reads a pipe from this JVM, so it ends even if the JVM is killed.
    Daemon holder = unshare.start(folder, "sh", "-c", "echo ready >&2; exec cat");
    holder.awaitLog("ready");
    return new Namespace(holder, kinds);
  }

  public Programs programs() {
    return programs;
  }

  /** The path by which this JVM reaches a file as programs in the namespace see it. */
  public Path reach(Path inside) {
    return Path.of("/proc/" + holder.process().pid() + "/root" + inside.toAbsolutePath());
  }

  @Override
  public void close() {
    holder.close();
  }
}
