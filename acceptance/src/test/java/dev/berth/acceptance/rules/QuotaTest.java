package dev.berth.acceptance.rules;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.acceptance.api.TestServer;
import dev.berth.acceptance.rig.Await;
import dev.berth.acceptance.rig.Content;
import dev.berth.acceptance.rig.Image;
import dev.berth.acceptance.rig.Images;
import dev.berth.acceptance.rig.RegistryClient;
import java.io.ByteArrayInputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.assertj.core.api.AbstractStringAssert;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class QuotaTest {
  private static final int LIMIT = 100_000;

  @TempDir Path root;
  private final Images images = new Images(8);
  private TestServer server;
  private RegistryClient client;

  @BeforeEach
  void start() {
    server =
        TestServer.onDirectory(root)
            .http("debug: {addr: '127.0.0.1:0', prometheus: {enabled: true}}")
            .section(
                "repositories: [{match: ['team/**'], quota: %d}, {match: [team/small], quota: 1000}]"
                    .formatted(LIMIT))
            .start();
    client = RegistryClient.plain("127.0.0.1:" + server.port());
  }

  @AfterEach
  void stop() {
    server.close();
  }

  @Test
  void distinctBlobsOfMatchingRepositoriesCountOnceAlsoAfterARestart() throws Exception {
    Image image = images.image("amd64", 30_000);
    client.push("team/a", "v1", image);
    client.push("team/b/c", "v1", image);
    client.push("other", "v1", images.image("amd64", 2 * LIMIT));
    client.pushBlob("team/loose", images.blob(500));

    assertThat(used()).isEqualTo(bytes(image) + 500);
    restart();
    assertThat(used()).isEqualTo(bytes(image) + 500);
    assertThat(metric("limit")).isEqualTo(LIMIT);
  }

  @Test
  void aFullQuotaRefusesWhatIsNewAndTakesWhatItHolds() throws Exception {
    Image image = images.image("amd64", 30_000);
    Content outside = images.blob(1);
    client.push("team/a", "v1", image);
    client.pushBlob("other", outside);
    client.patchBlob("team/a", images.blob((int) (LIMIT - bytes(image))));

    assertDenied(client.send("POST", "/v2/team/a/blobs/uploads/"))
        .contains("97.7 KiB of 97.7 KiB used", "team/**");
    assertDenied(
        client.send("POST", "/v2/team/a/blobs/uploads/?from=other&mount=" + outside.digest()));
    assertDenied(client.send("PUT", "/v2/team/a/manifests/i", images.index(image).manifest()));

    client.pushManifest("team/a", "v2", image.manifest());
    client.mountBlob("team/b", image.blobs().get(0), "team/a");
    client.postBlob("team/b", image.blobs().get(1));
    client.pushManifest("team/b", "v1", image.manifest());
    assertThat(client.pull("team/b", "v1").digest()).isEqualTo(image.digest());
    assertThat(used()).isEqualTo(LIMIT);
  }

  @Test
  void everyMatchingEntryHoldsAndARefusalChargesNone() throws Exception {
    Image image = images.image("amd64", 100);
    client.push("team/a", "v1", image);
    Content blob = images.blob(1001);
    client.pushBlob("other", blob);

    assertDenied(
            client.send("POST", "/v2/team/small/blobs/uploads/?from=other&mount=" + blob.digest()))
        .contains("0 B of 1000 B used", "team/small");
    assertThat(used()).isEqualTo(bytes(image));
  }

  @Test
  void aDeclaredLengthIsRefusedBeforeAnyByteIsSent() throws Exception {
    URI upload = client.base().resolve(client.startUpload("team/a"));
    try (var socket = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
      socket.setSoTimeout(60_000);
      String head = "PATCH %s HTTP/1.1\r\nHost: berth\r\nContent-Length: %d\r\n\r\n";
      socket.getOutputStream().write(head.formatted(upload.getPath(), LIMIT + 1).getBytes(UTF_8));

      assertThat(new String(socket.getInputStream().readNBytes(12), UTF_8)).endsWith("403");
    }
  }

  @Test
  void chunksAddUpAndARefusedStreamIsRemoved() throws Exception {
    String upload = client.startUpload("team/a");
    RegistryClient.expect(202, client.send("PATCH", upload, images.blob(60_000)));
    var stream =
        HttpRequest.BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(new byte[60_000]));
    var request = HttpRequest.newBuilder(client.base().resolve(upload)).method("PATCH", stream);

    assertDenied(client.http().send(request.build(), HttpResponse.BodyHandlers.ofByteArray()));
    RegistryClient.expect(404, client.send("GET", upload));
    assertThat(used()).isZero();
  }

  @Test
  void uploadsThatFitOneByOneCannotAllFinish() throws Exception {
    List<String> closings = new ArrayList<>();
    for (int i = 0; i < 8; i++) {
      Content blob = images.blob(30_000);
      String upload = client.startUpload("team/r" + i);
      RegistryClient.expect(202, client.send("PATCH", upload, blob));
      closings.add(RegistryClient.closing(upload, blob));
    }

    var replies =
        closings.stream()
            .map(url -> HttpRequest.newBuilder(client.base().resolve(url)))
            .map(request -> request.PUT(HttpRequest.BodyPublishers.noBody()).build())
            .map(put -> client.http().sendAsync(put, HttpResponse.BodyHandlers.discarding()))
            .toList();

    assertThat(replies.stream().map(reply -> reply.join().statusCode()))
        .containsExactlyInAnyOrder(201, 201, 201, 403, 403, 403, 403, 403);
    assertThat(used()).isEqualTo(90_000);
  }

  @Test
  void deletingAnIndexFreesItsChildrenAndReferrersButNotWhatATagHolds() throws Exception {
    Image kept = images.image("amd64", 10_000);
    Image index = images.index(kept, images.image("s390x", 40_000));
    Image signature = images.referrer(index);
    client.push("team/a", "all", index);
    client.push("team/a", signature.digest(), signature);
    client.pushManifest("team/a", "amd64", kept.manifest());

    delete(index.digest());

    assertThat(used()).isEqualTo(bytes(kept));
    restart();
    assertThat(used()).isEqualTo(bytes(kept));
  }

  @Test
  void deletingTheLastTagFreesAnImageAndTaggingItAgainIsCharged() throws Exception {
    Image image = images.image("amd64", 60_000);
    client.push("team/a", "v1", image);
    client.pushManifest("team/a", "v2", image.manifest());

    delete("v1");
    assertThat(used()).isEqualTo(bytes(image));
    delete("v2");
    assertThat(used()).isZero();

    client.push("team/a", "v3", images.image("amd64", 60_000));
    assertThatThrownBy(() -> client.pushManifest("team/a", "v1", image.manifest()))
        .hasMessageContaining("quota exceeded");
    delete("v3");
    client.pushManifest("team/a", image.digest(), image.manifest());
    restart();
    assertThat(used()).isEqualTo(bytes(image));
  }

  @Test
  void anImageWhoseTagMovedAndALooseBlobCountUntilDeleted() throws Exception {
    Image old = images.image("amd64", 20_000);
    Image current = images.image("amd64", 20_000);
    Content loose = images.blob(5000);
    client.push("team/a", "latest", old);
    client.push("team/a", "latest", current);
    client.pushBlob("team/a", loose);

    delete("latest");
    assertThat(used()).isEqualTo(bytes(old) + 5000);
    RegistryClient.expect(202, client.send("DELETE", "/v2/team/a/blobs/" + loose.digest()));
    assertThat(used()).isEqualTo(bytes(old));
  }

  private void restart() {
    stop();
    start();
  }

  private void delete(String reference) throws Exception {
    RegistryClient.expect(202, client.send("DELETE", "/v2/team/a/manifests/" + reference));
  }

  private long used() throws Exception {
    Await.until("the usage is known", () -> metric("used") >= 0);
    return metric("used");
  }

  private long metric(String kind) {
    String series = "berth_quota_" + kind + "_bytes{match=\"team/**\"} ";
    return server
        .debug()
        .get("/metrics")
        .text()
        .lines()
        .filter(line -> line.startsWith(series))
        .mapToLong(line -> (long) Double.parseDouble(line.substring(series.length())))
        .findFirst()
        .orElse(-1);
  }

  private static long bytes(Image image) {
    return image.manifest().bytes().length
        + image.blobs().stream().mapToLong(blob -> blob.bytes().length).sum();
  }

  private static AbstractStringAssert<?> assertDenied(HttpResponse<byte[]> reply) {
    return assertThat(new String(RegistryClient.expect(403, reply).body(), UTF_8))
        .contains("DENIED", "quota exceeded");
  }
}
