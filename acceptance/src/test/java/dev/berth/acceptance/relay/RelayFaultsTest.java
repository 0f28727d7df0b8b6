package dev.berth.acceptance.relay;

import static dev.berth.acceptance.rig.RegistryClient.closing;
import static dev.berth.acceptance.rig.RegistryClient.expect;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.api.TestServer;
import dev.berth.acceptance.rig.Content;
import dev.berth.acceptance.rig.Image;
import dev.berth.acceptance.rig.Images;
import dev.berth.acceptance.rig.MockUpstream;
import dev.berth.acceptance.rig.RegistryClient;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What the upstream sees of a push, and what the client sees when the upstream objects. */
class RelayFaultsTest {
  private static final String REPO = "corp.example/app";
  private static final String PASSWORD = "upstream-password";
  private static final String LOGIN =
      Base64.getEncoder().encodeToString(("robot:" + PASSWORD).getBytes(UTF_8));
  private static final String SESSION = "/v2/app/blobs/uploads/hidden-id?_state=hidden-state";

  private final Images images = new Images(8);
  private final Content blob = images.blob(2_000_000);
  private MockUpstream upstream;
  private TestServer proxy;
  private RegistryClient client;

  @BeforeEach
  void start() throws IOException {
    upstream = new MockUpstream();
    upstream.on("*", "/uploads/", call -> call.header("Location", SESSION).reply(202, ""));
    upstream.on("PUT", "/", call -> call.reply(201, ""));
    String settings =
        """
        upstreams:
          - {name: corp.example, url: '%s', username: robot, password: %s, push: true, public: true}
        """;
    proxy = TestServer.inMemory().section(settings.formatted(upstream.url(), PASSWORD)).start();
    client = RegistryClient.plain("127.0.0.1:" + proxy.port());
  }

  @AfterEach
  void stop() {
    proxy.close();
    upstream.close();
  }

  @Test
  void theClosingRequestHasNothingLeftToSend() throws Exception {
    String upload = client.startUpload(REPO);

    var patched = expect(202, client.send("PATCH", upload, blob));
    assertThat(bytesSent()).isEqualTo(blob.bytes().length);
    var closed = expect(201, client.send("PUT", closing(upload, blob)));

    assertThat(bytesSent()).isEqualTo(blob.bytes().length);
    assertThat(upstream.requests("PUT", "hidden-state")).hasSize(1);
    assertThat(upload + shown(patched) + shown(closed))
        .doesNotContain("hidden", upstream.address());
  }

  @Test
  void aReferrerCanBeDeletedThoughItsSubjectIsPinned() throws Exception {
    Image subject = images.image();
    Image note = images.referrer(subject);
    String pin = subject.digest().replace(':', '-');
    upstream.put("app", pin, subject).put("app", "note", note);
    upstream.on("DELETE", note.digest(), call -> call.reply(202, ""));

    expect(202, client.send("DELETE", "/v2/" + REPO + "/manifests/" + note.digest()));

    assertThat(upstream.requests("PUT", pin)).isEmpty();
  }

  @Test
  void aLoadBalancers404ErasesNoCopy() throws Exception {
    Image image = images.image();
    String manifest = "/v2/" + REPO + "/manifests/" + image.digest();
    String layer = "/v2/" + REPO + "/blobs/" + image.blobs().get(0).digest();
    upstream.put("app", "1", image);
    client.pull(REPO, "1");
    upstream.on("*", "", call -> call.reply(404, "default backend"));

    expect(404, client.send("DELETE", manifest));
    expect(404, client.send("DELETE", layer));
    expect(404, client.send("HEAD", layer));
    expect(200, client.send("HEAD", manifest));

    assertThat(client.pull(REPO, "1")).isEqualTo(image);
  }

  @Test
  void aBrokenStreamIsSentAgainFromTheStore() throws Exception {
    upstream.on("PATCH", "/uploads/", 1, MockUpstream.Call::drop);

    client.patchBlob(REPO, blob);

    assertThat(upstream.requests("*", "/uploads/"))
        .filteredOn(request -> request.body().length() > 0)
        .hasSize(2)
        .allSatisfy(request -> assertThat(request.body().getBytes()).isEqualTo(blob.bytes()));
  }

  @Test
  void anUploadCanBeClosedAgainAfterAnOutage() throws Exception {
    String upload = client.startUpload(REPO);
    expect(202, client.send("PATCH", upload, blob));
    upstream.on("PUT", "/uploads/", call -> call.refuse(500, "UNKNOWN"));

    expect(503, client.send("PUT", closing(upload, blob)));
    expect(404, client.send("GET", "/v2/" + REPO + "/blobs/" + blob.digest()));

    upstream.on("PUT", "/uploads/", call -> call.reply(201, ""));
    expect(201, client.send("PUT", closing(upload, blob)));
    assertThat(bytesSent()).isEqualTo(2 * blob.bytes().length);
  }

  @Test
  void aRefusedBlobIsExplainedAndNeverServed() throws Exception {
    upstream.on("PUT", "/uploads/", call -> call.reply(403, error("DENIED", "over quota")));
    String upload = client.startUpload(REPO);

    var refused = expect(403, client.send("PUT", closing(upload, blob), blob));

    assertThat(shown(refused)).contains("DENIED", "over quota").doesNotContain("hidden");
    expect(404, client.send("GET", "/v2/" + REPO + "/blobs/" + blob.digest()));
    expect(404, client.send("GET", upload));
  }

  @Test
  void anUpstreamThatEchoesSecretsIsNotQuoted() throws Exception {
    upstream.on(
        "PUT",
        "/uploads/",
        call -> {
          var request = call.request();
          if (request.header("Authorization").isEmpty()) {
            call.header("WWW-Authenticate", "Basic realm=\"r\"").refuse(401, "UNAUTHORIZED");
          } else {
            String echo = request.target() + " " + request.header("Authorization") + " " + PASSWORD;
            call.reply(400, error("BLOB_UPLOAD_INVALID", "bad request " + echo));
          }
        });

    var refused = expect(400, client.send("PUT", closing(client.startUpload(REPO), blob), blob));

    assertThat(shown(refused))
        .contains("bad request")
        .doesNotContain("hidden-id", "hidden-state", LOGIN, PASSWORD);
  }

  @Test
  void theUpstreamsChallengeIsNotPassedOn() throws Exception {
    upstream.on(
        "*",
        "/",
        call -> call.header("WWW-Authenticate", "Basic realm=\"r\"").refuse(401, "UNAUTHORIZED"));
    Image image = images.image();
    String base = "/v2/" + REPO;

    for (var reply :
        List.of(
            client.send("POST", base + "/blobs/uploads/"),
            client.send("HEAD", base + "/blobs/" + blob.digest()),
            client.send("PUT", base + "/manifests/1", image.manifest()),
            client.send("DELETE", base + "/manifests/" + image.digest()),
            client.send("DELETE", base + "/blobs/" + blob.digest()))) {
      assertThat(expect(403, reply).headers().firstValue("WWW-Authenticate")).isEmpty();
      assertThat(shown(reply)).doesNotContain(LOGIN, PASSWORD);
    }
    assertThat(shown(client.send("POST", base + "/blobs/uploads/")))
        .contains("refused Berth's credentials");
  }

  @Test
  void aRefusedDeleteLeavesTheCopy() throws Exception {
    Image image = images.image();
    client.pushManifest(REPO, "1", image.manifest());
    upstream.on("DELETE", "/", call -> call.refuse(405, "UNSUPPORTED"));
    String path = "/v2/" + REPO + "/manifests/" + image.digest();

    assertThat(shown(expect(405, client.send("DELETE", path)))).contains("corp.example refused");

    expect(200, client.send("GET", path));
  }

  @Test
  void aPullThatBeganBeforeADeleteDoesNotBringItBack() throws Exception {
    Image image = images.image();
    String path = "/v2/" + REPO + "/manifests/" + image.digest();
    var asked = new CountDownLatch(1);
    var deleted = new CountDownLatch(1);
    upstream.put("app", "1", image).on("DELETE", "/", call -> call.reply(202, ""));
    upstream.on("GET", "/manifests/", call -> call.refuse(404, "MANIFEST_UNKNOWN"));
    upstream.on(
        "GET",
        "/manifests/",
        1,
        call -> {
          asked.countDown();
          call.pauseAfter(1, deleted);
        });
    var pull = new FutureTask<>(() -> client.send("GET", path));
    new Thread(pull).start();
    assertThat(asked.await(60, SECONDS)).isTrue();

    expect(202, client.send("DELETE", path));
    deleted.countDown();
    expect(200, pull.get(60, SECONDS));

    expect(404, client.send("GET", path));
  }

  private int bytesSent() {
    return upstream.requests("*", "/uploads/").stream().mapToInt(r -> r.body().length()).sum();
  }

  private static String error(String code, String message) {
    return "{\"errors\":[{\"code\":\"%s\",\"message\":\"%s\"}]}".formatted(code, message);
  }

  private static String shown(HttpResponse<byte[]> reply) {
    return reply.headers().map() + new String(reply.body(), UTF_8);
  }
}
