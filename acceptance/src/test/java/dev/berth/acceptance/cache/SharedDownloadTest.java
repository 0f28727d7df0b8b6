package dev.berth.acceptance.cache;

import static dev.berth.acceptance.cache.MockedCache.APP;
import static dev.berth.acceptance.cache.MockedCache.MIB;
import static dev.berth.acceptance.rig.RegistryClient.expect;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.acceptance.rig.AnyStore;
import dev.berth.acceptance.rig.Await;
import dev.berth.acceptance.rig.BucketStore;
import dev.berth.acceptance.rig.Content;
import dev.berth.acceptance.rig.Images;
import dev.berth.acceptance.rig.MockUpstream;
import dev.berth.acceptance.rig.S3Server;
import dev.berth.acceptance.rig.Store;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Missed blobs, on each of the ways that their bytes can take. */
@Timeout(120)
class SharedDownloadTest {
  enum Way {
    DISK,
    S3,
    READ_ONLY
  }

  private final Images images = new Images(7);
  private final CountDownLatch gate = new CountDownLatch(1);
  @TempDir Path folder;

  private MockedCache start(Way way) throws IOException {
    AnyStore store =
        way == Way.S3
            ? BucketStore.on(S3Server.proxy())
            : new Store(Files.createDirectories(folder.resolve("store")));
    return MockedCache.start(
        store, folder, way == Way.READ_ONLY ? "  maintenance: {readonly: {enabled: true}}\n" : "");
  }

  private Content pausing(MockedCache cache, int size) {
    Content blob = images.blob(size);
    cache
        .upstream()
        .putBlob("app", blob)
        .on("GET", blob.digest(), call -> call.pauseAfter(MIB, gate));
    return blob;
  }

  @ParameterizedTest
  @EnumSource
  void fiftyColdPullsShareOneDownloadAndBeginBeforeItEnds(Way way) throws Exception {
    try (var cache = start(way)) {
      Content blob = pausing(cache, 6 * MIB);
      var replies = Stream.generate(() -> cache.open(APP, blob, "")).limit(50).toList();
      for (var reply : replies) {
        assertThat(reply.get().body().read()).isEqualTo(blob.bytes()[0] & 0xff);
      }
      var early = cache.open(APP, blob, "10-99999").get();
      var ahead = cache.open(APP, blob, 5 * MIB + "-");
      assertThat(early.statusCode()).isEqualTo(206);

      gate.countDown();
      // One after another: those that do not read yet hold nobody up.
      for (var reply : replies) {
        assertBody(reply.get(), blob, 1, 6 * MIB);
      }
      assertBody(early, blob, 10, 100_000);
      assertBody(ahead.get(), blob, 5 * MIB, 6 * MIB);
      assertThat(cache.downloads(blob)).isOne();
      if (way == Way.READ_ONLY) {
        assertThat(new Store(folder.resolve("store")).files()).isEmpty();
      } else {
        cache.upstream().close();
        assertThat(cache.client().hasBlob(APP, blob)).isTrue();
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void wrongBytesNeverLookCompleteAndAreNotKept(Way way) throws Exception {
    try (var cache = start(way)) {
      Content large = images.blob(MIB);
      Content small = images.blob(100);
      cache
          .upstream()
          .putBlob("app", large)
          .putBlob("app", small)
          .on("GET", "/blobs/", MockUpstream.Call::lie);
      for (String range : List.of("", "0-99999", "500000-")) {
        assertThatThrownBy(() -> readWhole(cache.open(APP, large, range).get()))
            .isInstanceOfAny(IOException.class, ExecutionException.class);
      }
      assertThat(cache.open(APP, large, "0-9").get().statusCode()).isEqualTo(502);
      expect(502, cache.client().send("GET", MockedCache.path(APP, small)));
      cache.upstream().on("GET", "/blobs/", call -> call.reply(200, ""));
      expect(502, cache.client().send("GET", MockedCache.path(APP, small)));

      cache.upstream().behave();
      assertThat(cache.client().hasBlob(APP, large)).isTrue();
      assertThat(cache.client().hasBlob(APP, small)).isTrue();
    }
  }

  @Test
  void theDownloadGoesOnWhenItsClientLeaves() throws Exception {
    try (var cache = start(Way.DISK)) {
      Content blob = pausing(cache, 4 * MIB);
      cache.open(APP, blob, "").get().body().close();
      gate.countDown();
      var store = new Store(folder.resolve("store"));
      Await.until("it is stored", () -> Files.exists(store.layerLink(APP, blob.digest())));
      assertThat(cache.client().hasBlob(APP, blob)).isTrue();
      assertThat(cache.downloads(blob)).isOne();
    }
  }

  @Test
  void aRepositoryGetsABlobOnlyIfTheUpstreamHasItThere() throws Exception {
    try (var cache = start(Way.DISK)) {
      Content blob = pausing(cache, 2 * MIB);
      cache.upstream().putBlob("twin", blob).putBlob("later", blob);
      var first = cache.open(APP, blob, "").get();
      var twin = cache.open("up.example/twin", blob, "").get();
      assertThat(cache.client().hasBlob("up.example/other", blob)).isFalse();
      gate.countDown();
      assertBody(first, blob, 0, 2 * MIB);
      assertBody(twin, blob, 0, 2 * MIB);
      var store = new Store(folder.resolve("store"));
      Await.until(
          "both have it", () -> Files.exists(store.layerLink("up.example/twin", blob.digest())));

      assertThat(cache.client().hasBlob("up.example/other", blob)).isFalse();
      assertThat(cache.client().hasBlob("up.example/later", blob)).isTrue();
      assertThat(cache.downloads(blob)).isOne();

      Content secret = images.blob(100);
      cache.client().pushBlob("private", secret);
      assertThat(cache.client().hasBlob(APP, secret)).isFalse();
      expect(404, cache.client().send("HEAD", MockedCache.path(APP, secret)));
    }
  }

  private static void readWhole(HttpResponse<InputStream> reply) throws IOException {
    if (reply.statusCode() == 502) {
      throw new IOException("refused before the first byte");
    }
    reply.body().readAllBytes();
  }

  private static void assertBody(HttpResponse<InputStream> reply, Content blob, int from, int end)
      throws IOException {
    byte[] body = reply.body().readAllBytes();
    assertThat(Arrays.mismatch(body, 0, body.length, blob.bytes(), from, end)).isEqualTo(-1);
  }
}
