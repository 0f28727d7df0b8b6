package dev.berth.acceptance.cache;

import static dev.berth.acceptance.cache.MockedCache.APP;
import static dev.berth.acceptance.cache.MockedCache.MIB;
import static dev.berth.acceptance.rig.RegistryClient.expect;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.berth.acceptance.rig.Content;
import dev.berth.acceptance.rig.Image;
import dev.berth.acceptance.rig.Images;
import dev.berth.acceptance.rig.MockUpstream;
import dev.berth.acceptance.rig.RegistryClient;
import dev.berth.acceptance.rig.Store;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What clients get, and what is kept, when the upstream changes its mind or misbehaves. */
@Timeout(120)
class BadUpstreamTest {
  private static final String LATEST = "/v2/" + APP + "/manifests/latest";

  private final Images images = new Images(8);
  private Store store;
  private MockedCache cache;
  private MockUpstream upstream;
  private RegistryClient client;
  private Image image;

  @BeforeEach
  void start(@TempDir Path folder) throws Exception {
    store = new Store(folder.resolve("store"));
    cache = MockedCache.start(store, folder, "");
    client = cache.client();
    image = images.image();
    upstream = cache.upstream().put("app", "latest", image);
    assertPulls(image);
  }

  @AfterEach
  void stop() {
    cache.close();
  }

  private void assertPulls(Image expected) throws Exception {
    assertThat(client.pull(APP, "latest")).isEqualTo(expected);
  }

  @Test
  void aWarmPullCostsOneHeadByTagAndNothingByDigest() throws Exception {
    int before = upstream.requests("*", "").size();
    assertThat(client.pull(APP, image.digest())).isEqualTo(image);
    assertThat(upstream.requests("*", "")).hasSize(before);
    assertPulls(image);
    assertThat(upstream.requests("*", ""))
        .hasSize(before + 1)
        .last()
        .extracting(MockUpstream.Request::method)
        .isEqualTo("HEAD");
  }

  @Test
  void aMovedTagIsFollowedAndOnlyThePlatformAskedForIsFetched() throws Exception {
    Image index = images.multiPlatform();
    Image wanted = index.children().get(0);
    upstream.put("app", "latest", index);
    assertThat(expect(200, client.send("GET", LATEST)).body()).isEqualTo(index.manifest().bytes());
    assertThat(client.pull(APP, wanted.digest())).isEqualTo(wanted);
    assertThat(upstream.requests("*", index.children().get(1).digest())).isEmpty();
    assertThat(store.tagLink(APP, "latest")).hasContent(index.digest());
  }

  @Test
  void aManifestThatLiesIsNeverServed() throws Exception {
    Image next = images.image();
    upstream
        .put("app", "latest", next)
        .put("app", "new", next)
        .on("GET", "/manifests/", MockUpstream.Call::lie);
    assertPulls(image);
    expect(502, client.send("GET", "/v2/" + APP + "/manifests/new"));
    expect(502, client.send("GET", "/v2/" + APP + "/manifests/" + next.digest()));
    assertThat(store.blobData(next.digest())).doesNotExist();
    upstream.behave();
    assertPulls(next);
  }

  @Test
  void aCutBodyIsResumedOrElseDropped() throws Exception {
    Content resumed = images.blob(MIB);
    Content lost = images.blob(MIB);
    upstream.putBlob("app", resumed).on("GET", resumed.digest(), 1, call -> call.cutAfter(MIB / 2));
    upstream
        .putBlob("app", lost)
        .on("GET", lost.digest(), call -> call.refuse(404, "BLOB_UNKNOWN"))
        .on("GET", lost.digest(), 1, call -> call.cutAfter(MIB / 2));
    assertThat(client.hasBlob(APP, resumed)).isTrue();
    assertThatIOException().isThrownBy(() -> client.hasBlob(APP, lost));
    assertThat(store.blobData(lost.digest())).doesNotExist();
    upstream.behave();
    assertThat(client.hasBlob(APP, lost)).isTrue();
  }

  @Test
  void aBlobOverTheLimitIsRefusedBeforeAnyOfItIsStored() throws Exception {
    Content blob = images.blob(100);
    upstream
        .on("GET", blob.digest(), MockUpstream.Call::flood)
        .on("HEAD", blob.digest(), call -> call.announce((512L << 30) + 1));

    var reply = cache.open(APP, blob, "").get();

    try (var body = reply.body()) {
      assertThat(reply.statusCode()).isEqualTo(502);
      assertThat(body).asString(UTF_8).contains("over the limit of 512 GiB");
    }
  }

  @Test
  void aBodyThatNeverEndsIsDroppedAtItsAnnouncedSize() throws Exception {
    Content blob = images.blob(MIB);
    upstream.putBlob("app", blob).on("GET", blob.digest(), MockUpstream.Call::flood);

    assertThatIOException().isThrownBy(() -> client.hasBlob(APP, blob));

    assertThat(store.blobData(blob.digest())).doesNotExist();
  }

  @Test
  void aRedirectIsFollowedAndItsBytesAreCheckedToo() throws Exception {
    Content blob = images.blob(100);
    Content other = images.blob(100);
    upstream.putBlob("cdn", blob).putBlob("cdn", other);
    String path = MockedCache.path("app", blob);
    for (String wrong : List.of(MockedCache.path("cdn", other), path)) {
      upstream.on("GET", path, call -> call.redirect(wrong));
      expect(502, client.send("GET", MockedCache.path(APP, blob)));
    }
    upstream.on("GET", path, call -> call.redirect(MockedCache.path("cdn", blob)));
    assertThat(client.hasBlob(APP, blob)).isTrue();
  }

  @Test
  void aRateLimitIsHonouredAndWhatIsCachedIsServed() throws Exception {
    upstream.on("*", "", call -> call.rateLimit(3600));
    assertPulls(image);
    int asked = upstream.requests("*", "").size();
    assertPulls(image);
    assertThat(client.tags(APP)).containsExactly("latest");
    assertThat(client.referrers(APP, image.digest())).isEmpty();
    assertThat(upstream.requests("*", "")).hasSize(asked);
    expect(429, client.send("GET", MockedCache.path(APP, images.blob(10))));
  }

  @Test
  void aStalledRevalidationIsSharedAndTheCopyIsServed() throws Exception {
    int before = upstream.requests("HEAD", "latest").size();
    upstream.on("*", "", MockUpstream.Call::stall);
    var request = HttpRequest.newBuilder(client.base().resolve(LATEST)).build();
    var replies =
        Stream.generate(
                () -> client.http().sendAsync(request, HttpResponse.BodyHandlers.ofByteArray()))
            .limit(10)
            .toList();
    for (var reply : replies) {
      assertThat(expect(200, reply.get()).body()).isEqualTo(image.manifest().bytes());
    }
    assertThat(upstream.requests("HEAD", "latest")).hasSize(before + 1);
  }

  @Test
  void onlyARegistrysOwn404RemovesATag() throws Exception {
    upstream.on("*", "latest", call -> call.reply(404, "default backend"));
    assertPulls(image);
    upstream.on("*", "latest", call -> call.refuse(404, "MANIFEST_UNKNOWN"));
    expect(404, client.send("GET", LATEST));
    assertThat(store.tagLink(APP, "latest")).doesNotExist();
    assertThat(client.pull(APP, image.digest())).isEqualTo(image);
  }

  @Test
  void aRefusedLoginKeepsTheCopyAndNeverChallengesTheClient() throws Exception {
    for (int status : List.of(401, 403)) {
      upstream.on("*", "", call -> call.refuse(status, "DENIED"));
      assertPulls(image);
      expect(403, client.send("GET", "/v2/" + APP + "/manifests/other"));
      expect(403, client.send("GET", "/v2/" + APP + "/referrers/" + image.digest()));
    }
  }

  @Test
  void listsPassThrough() throws Exception {
    Content signature = images.referrer(image).manifest();
    upstream.on("GET", "/tags/list", call -> call.reply(200, "{\"tags\":[\"a\",\"latest\"]}"));
    upstream.on(
        "GET",
        "/referrers/",
        call ->
            call.header("Content-Type", Images.INDEX)
                .reply(
                    200,
                    """
        {"schemaVersion":2,"mediaType":"%s","manifests":[{"mediaType":"%s","digest":"%s","size":%d}]}
        """
                        .formatted(
                            Images.INDEX,
                            Images.MANIFEST,
                            signature.digest(),
                            signature.bytes().length)));
    assertThat(client.tags(APP)).containsExactly("a", "latest");
    assertThat(client.referrers(APP, image.digest())).containsExactly(signature.digest());
  }
}
