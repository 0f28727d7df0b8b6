package dev.berth.acceptance.image;

import dev.berth.acceptance.rig.Daemon;
import dev.berth.acceptance.rig.Programs;
import dev.berth.acceptance.rig.RegistryClient;
import java.io.IOException;
import java.nio.file.Path;
import java.util.UUID;

/** A container of Berth's image that has begun to listen. */
record Container(Programs docker, String name, Daemon attached, String address)
    implements AutoCloseable {

  /** Takes the words after {@code docker run}. */
  static Container run(Programs docker, Path folder, String... words)
      throws IOException, InterruptedException {
    String name = "berth-" + UUID.randomUUID();
    Daemon attached = docker.under("run", "--name", name).start(folder, words);
    String address = attached.awaitLog("listening on ([\\w.:\\[\\]]+:\\d+)\\D").group(1);
    return new Container(docker, name, attached, address);
  }

  RegistryClient client() {
    return RegistryClient.plain(address);
  }

  String exec(String... words) throws IOException, InterruptedException {
    return docker.under("exec", name).run(words);
  }

  String inspect(String field) throws IOException, InterruptedException {
    return docker.run("inspect", "--format={{" + field + "}}", name);
  }

  @Override
  public void close() throws IOException {
    attached.close();
    System.err.print(attached.log());
  }
}
