package dev.berth.acceptance.tls;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.api.TestServer;
import dev.berth.acceptance.rig.Await;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A CA, a server certificate and an empty CRL in files, and a server to start on them. */
abstract class TlsFixture {
  private static final Duration RELOAD_PROMISE = Duration.ofSeconds(5);

  @TempDir Path folder;
  Holder ca;
  TestServer server;

  @BeforeEach
  void writeFiles() throws Exception {
    ca = Holder.root("test CA");
    write("ca.crt", ca.chainPem());
    write("revoked.crl", ca.crlPem());
    install(ca.server());
  }

  @AfterEach
  void stop() {
    if (server != null) {
      server.close();
    }
  }

  Path write(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  void install(Holder own) throws Exception {
    write("server.crt", own.chainPem());
    write("server.key", own.keyPem());
  }

  /** The {@code tls} entry with these further settings, in which {@code ~} is the folder. */
  String tls(String... settings) {
    var all = new ArrayList<>(List.of("certificate: ~/server.crt", "key: ~/server.key"));
    all.addAll(List.of(settings));
    return "tls: {" + String.join(", ", all).replace("~", folder.toString()) + "}";
  }

  void start(String... settings) {
    server = TestServer.inMemory().http(tls(settings)).start();
  }

  void startWithCrl() {
    start("clientcas: [~/ca.crt]", "crl: ~/revoked.crl");
  }

  TlsClient anonymous() throws Exception {
    return client(null);
  }

  TlsClient client(Holder own) throws Exception {
    return new TlsClient(server.port(), ca, own);
  }

  static void afterReload(String what, Await.Condition condition) throws Exception {
    Instant deadline = Instant.now().plus(RELOAD_PROMISE);
    while (true) {
      boolean overdue = Instant.now().isAfter(deadline);
      if (condition.holds()) {
        return;
      }
      assertThat(overdue).as("waited over %s until %s", RELOAD_PROMISE, what).isFalse();
      Thread.sleep(100);
    }
  }
}
