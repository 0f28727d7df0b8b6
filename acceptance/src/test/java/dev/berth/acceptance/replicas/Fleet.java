package dev.berth.acceptance.replicas;

import dev.berth.acceptance.rig.BerthProcess;
import dev.berth.acceptance.rig.Daemon;
import dev.berth.acceptance.rig.Nginx;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Three Berth processes that share only a bucket, behind round-robin nginx. */
final class Fleet implements AutoCloseable {
  static final int SIZE = 3;

  /** With {@code max_fails=0} a dead replica keeps its turn, and a new one is used at once. */
  private static final String BALANCER =
      """
      upstream berth {
        server %s max_fails=0;
        server %s max_fails=0;
        server %s max_fails=0;
      }
      server {
        listen %s;
        location /v2/ {
          proxy_pass http://berth;
          proxy_http_version 1.1;
          proxy_set_header Host $http_host;
          client_max_body_size 0;
          proxy_request_buffering off;
          proxy_buffering off;
        }
      }
      """;

  private final Path folder;
  private final String storage;
  private final List<BerthProcess> replicas = new ArrayList<>();
  private Daemon nginx;
  private String front;

  Fleet(Path folder, String storage) {
    this.folder = folder;
    this.storage = storage;
  }

  void start() throws IOException, InterruptedException {
    for (int i = 0; i < SIZE; i++) {
      replicas.add(serve("127.0.0.1:0"));
    }
    front = Nginx.freeAddress();
    nginx = Nginx.start(folder, BALANCER.formatted(address(0), address(1), address(2), front));
    nginx.awaitLog("getrlimit");
  }

  String front() {
    return front;
  }

  /** Numbers wrap around. */
  String address(int replica) {
    return replicas.get(replica % SIZE).address();
  }

  void kill(int replica) throws IOException, InterruptedException {
    replicas.get(replica).kill();
  }

  void awaitRequestToDeadReplica() throws IOException, InterruptedException {
    nginx.awaitLog("Connection refused");
  }

  void restart(int replica) throws IOException, InterruptedException {
    replicas.get(replica).close();
    replicas.set(replica, serve(address(replica)));
  }

  private BerthProcess serve(String address) throws IOException, InterruptedException {
    String yaml =
        """
        version: 0.1
        http: {addr: "%s"}
        storage:
          delete: {enabled: true}
          %s
        """;
    Path config = Files.createTempFile(folder, "config", ".yml");
    return BerthProcess.serve(Files.writeString(config, yaml.formatted(address, storage)));
  }

  @Override
  public void close() throws IOException {
    if (nginx != null) {
      nginx.close();
    }
    replicas.forEach(BerthProcess::terminate);
    for (BerthProcess replica : replicas) {
      replica.close();
    }
  }
}
