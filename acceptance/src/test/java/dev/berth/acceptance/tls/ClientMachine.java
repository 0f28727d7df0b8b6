package dev.berth.acceptance.tls;

import dev.berth.acceptance.rig.Namespace;
import dev.berth.acceptance.rig.Programs;
import java.io.IOException;
import java.nio.file.Path;

/**
 * Namespaces that look like a machine with an address other than loopback, for which clients skip
 * verification. Its /etc and JDK are read-only, and its home and engine folders are scratch ones.
 */
final class ClientMachine implements AutoCloseable {
  static final String ADDRESS = "192.0.2.1";
  private static final String SET_UP =
      """
      ip link set lo up
      ip address add "$1/32" dev lo
      for folder in /etc "$3"; do
        mount --rbind "$folder" "$folder"
        mount -o remount,bind,ro "$folder"
      done
      for engine in docker containerd; do
        mkdir "$2/$engine"
        mount --bind "$2/$engine" "/etc/$engine"
      done
      mkdir "$2/home"
      """;

  private final Namespace namespace;
  private final Path folder;

  private ClientMachine(Namespace namespace, Path folder) {
    this.namespace = namespace;
    this.folder = folder;
  }

  static ClientMachine create(Path folder) throws IOException, InterruptedException {
    Programs.require("ip", "mount", "dockerd", "containerd");
    Programs.requireRoot("mount");
    var machine = new ClientMachine(Namespace.create(folder, "--net", "--mount"), folder);
    try {
      String jdk = System.getProperty("java.home");
      machine.programs().run("sh", "-ec", SET_UP, "sh", ADDRESS, folder.toString(), jdk);
      return machine;
    } catch (Throwable e) {
      machine.close();
      throw e;
    }
  }

  Programs programs() {
    return namespace
        .programs()
        .with("HOME", folder + "/home")
        .with("NO_PROXY", ADDRESS)
        .with("no_proxy", ADDRESS);
  }

  /** Where docker looks for this registry's certificates. */
  Path dockerCerts(String registry) {
    return folder.resolve("docker/certs.d").resolve(registry);
  }

  /** Undoes every trust step, since podman would also read docker's folder. */
  void forgetTrust() throws IOException, InterruptedException {
    Programs.HOST.run(
        "rm",
        "-rf",
        folder + "/docker/certs.d",
        folder + "/containerd/certs.d",
        folder + "/home/.config");
  }

  @Override
  public void close() {
    namespace.close();
  }
}
