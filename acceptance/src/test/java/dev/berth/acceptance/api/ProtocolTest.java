package dev.berth.acceptance.api;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.UUID;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** HTTP/2 without TLS, unix sockets, and clients that try TLS first. */
class ProtocolTest {
  private static final String PREFACE = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
  private static final String EMPTY_SETTINGS = "\0\0\0\4\0\0\0\0\0";
  private static final byte SETTINGS_FRAME = 4;

  private final HttpClient http =
      HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();

  @Test
  void h2cCarriesPushesPullsAndEarlyErrors(@TempDir Path root) throws Exception {
    try (TestServer server = TestServer.onDirectory(root).http("h2c: {enabled: true}").start()) {
      Repo repo = server.newRepo();
      Content blob = Content.layer(2_000_000);
      var body = HttpRequest.BodyPublishers.ofByteArray(blob.bytes());
      assertThat(send(to(server, "/v2/")).version()).isEqualTo(HttpClient.Version.HTTP_2);

      var refused =
          send(to(server, repo.path("blobs/uploads/" + new UUID(1, 2))).method("PATCH", body));
      var pushed = send(to(server, repo.path("blobs/uploads/?digest=" + blob.digest())).POST(body));
      var pulled = send(to(server, repo.blobPath(blob)));
      var part = send(to(server, repo.blobPath(blob)).header("Range", "bytes=5-9"));

      assertThat(refused.statusCode()).isEqualTo(404);
      assertThat(pushed.headers().allValues("Location"))
          .containsExactly("http://" + server.client().authority() + repo.blobPath(blob));
      assertThat(pulled.version()).isEqualTo(HttpClient.Version.HTTP_2);
      assertThat(pulled.body()).isEqualTo(blob.bytes());
      assertThat(part.body()).isEqualTo(blob.slice(5, 10));
      repo.getBlob(blob).expectContent(blob);
    }
  }

  @Test
  void requestThatAsksForH2cMayCarryABlob() throws Exception {
    try (TestServer server = withH2c(true)) {
      Repo repo = server.newRepo();
      Content blob = Content.layer(2_000_000);
      var push =
          to(server, repo.path("blobs/uploads/?digest=" + blob.digest()))
              .POST(HttpRequest.BodyPublishers.ofByteArray(blob.bytes()));

      assertThat(send(push).statusCode()).isEqualTo(201);
      repo.getBlob(blob).expectContent(blob);
    }
  }

  @Test
  void h2cAcceptsPriorKnowledge() {
    try (TestServer server = withH2c(true);
        Connection connection = server.client().connect()) {
      connection.write(PREFACE + EMPTY_SETTINGS);

      assertThat(connection.readBytes(9)[3]).isEqualTo(SETTINGS_FRAME);
    }
  }

  @Test
  void h2cIsOffByDefault() throws Exception {
    try (TestServer server = TestServer.inMemory().start();
        Connection connection = server.client().connect()) {
      var ping = send(to(server, "/v2/"));
      connection.write(PREFACE + EMPTY_SETTINGS);

      assertThat(ping.statusCode()).isEqualTo(200);
      assertThat(ping.version()).isEqualTo(HttpClient.Version.HTTP_1_1);
      assertThat(connection.read().status()).isGreaterThanOrEqualTo(400);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void tlsHelloIsRefusedAtOnceInAWayContainerdRecognises(boolean h2c) {
    try (TestServer server = withH2c(h2c);
        Connection connection = server.client().connect()) {
      // No line end follows, so an HTTP parser alone would wait for more.
      connection.write(new byte[] {0x16, 0x03, 0x01, 0x02, 0x00, 0x01});

      assertThat(connection.readUntilClosed()).matches("(?s)HTTP/1[.][01] 400 .*");
      server.client().get("/v2/").expect(200);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void tlsHandshakeFailsInAWayJibFallsBackFrom(boolean h2c) throws IOException {
    try (TestServer server = withH2c(h2c);
        var socket =
            (SSLSocket)
                SSLSocketFactory.getDefault()
                    .createSocket(InetAddress.getLoopbackAddress(), server.port())) {
      socket.setSoTimeout(5_000);

      assertThatThrownBy(socket::startHandshake).isInstanceOf(SSLException.class).hasNoCause();
    }
  }

  @Test
  void unixSocketServesTheApiAgainAfterARestart(@TempDir Path dir) {
    TestServer.Builder builder =
        TestServer.onDirectory(dir.resolve("data")).unixSocket(dir.resolve("s"));
    Content blob = Content.layer(20_000);
    try (TestServer server = builder.start()) {
      UploadForm.STREAMED_PATCH.send(server.client().repo("app"), blob, blob).expect(201);
    }

    try (TestServer server = builder.start()) {
      server.client().repo("app").getBlob(blob).expectContent(blob);
    }
  }

  private static TestServer withH2c(boolean enabled) {
    return TestServer.inMemory().http("h2c: {enabled: " + enabled + "}").start();
  }

  private static HttpRequest.Builder to(TestServer server, String path) {
    return HttpRequest.newBuilder(URI.create("http://" + server.client().authority() + path));
  }

  private HttpResponse<byte[]> send(HttpRequest.Builder request) throws Exception {
    return http.sendAsync(request.build(), HttpResponse.BodyHandlers.ofByteArray())
        .get(15, SECONDS);
  }
}
