package dev.berth.acceptance.s3;

import static dev.berth.acceptance.rig.RegistryClient.closing;
import static dev.berth.acceptance.rig.RegistryClient.expect;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.api.TestServer;
import dev.berth.acceptance.rig.BucketStore;
import dev.berth.acceptance.rig.Content;
import dev.berth.acceptance.rig.Image;
import dev.berth.acceptance.rig.Images;
import dev.berth.acceptance.rig.RegistryClient;
import dev.berth.acceptance.rig.S3Server;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What only a bucket can get wrong. Each test has a new one, and redirects are on. */
abstract class BucketSuite {
  final Images images = new Images(1);
  BucketStore store;
  private TestServer berth;
  RegistryClient registry;

  abstract S3Server server();

  @BeforeEach
  void newBucket() {
    store = BucketStore.on(server());
    serve(store.storageYaml());
  }

  @AfterEach
  void stop() {
    if (berth != null) {
      berth.close();
    }
  }

  @Test
  void anEmptyBucketIsAnEmptyRegistry() throws Exception {
    Image image = images.image();

    assertThat(registry.catalog()).isEmpty();
    expect(404, registry.send("GET", "/v2/app/tags/list"));
    assertThat(registry.hasManifest("app", "1")).isFalse();
    assertThat(registry.hasBlob("app", image.blobs().get(0))).isFalse();
    assertThat(server().keys(store.bucket())).isEmpty();
  }

  @Test
  void tagsAreListedPastS3sFirstPage() throws Exception {
    Image image = images.image();
    registry.push("app", "z", image);
    List<String> tags = IntStream.range(1000, 2005).mapToObj(number -> "v" + number).toList();
    tags.parallelStream()
        .forEach(
            tag ->
                store.put(
                    "repositories/app/_manifests/tags/" + tag + "/current/link",
                    image.digest().getBytes(UTF_8)));

    assertThat(registry.tags("app")).containsAll(tags).endsWith("z").hasSize(tags.size() + 1);
  }

  @Test
  void aZeroByteBlobIsStoredAndServed() throws Exception {
    Content empty = images.blob(0);

    registry.patchBlob("app", empty);

    assertThat(registry.hasBlob("app", empty)).isTrue();
    assertThat(server().get(store.bucket(), store.key(BucketStore.blobPath(empty.digest()))))
        .isEmpty();
  }

  @Test
  void aGetIsSentToS3WhichServesRangesButAHeadIsNot() throws Exception {
    Content blob = images.blob(5_000);
    registry.pushBlob("app", blob);
    String path = "/v2/app/blobs/" + blob.digest();

    String location = berth.client().get(path).expect(307).location();

    assertThat(location)
        .startsWith(
            "%s/%s/%s?"
                .formatted(
                    server().endpoint(),
                    store.bucket(),
                    store.key(BucketStore.blobPath(blob.digest()))))
        .contains("X-Amz-Expires=1200")
        .doesNotContain(S3Server.SECRET_KEY);
    var range =
        HttpRequest.newBuilder(URI.create(location))
            .header("Range", "bytes=10-19")
            .timeout(Duration.ofSeconds(60));
    assertThat(expect(206, registry.http().send(range.build(), BodyHandlers.ofByteArray())).body())
        .isEqualTo(Arrays.copyOfRange(blob.bytes(), 10, 20));
    berth.client().head(path).expect(200).expectHeader("Content-Length", 5_000);
    berth.client().get("/v2/other/blobs/" + blob.digest()).expect(404);
  }

  @Test
  void largeUploadsLeaveOnlyTheirBlobsHoweverTheyEnd() throws Exception {
    serve(
        server()
            .storageYaml(
                store.bucket(),
                "chunksize: 5242880",
                "multipartcopychunksize: 5242880",
                "multipartcopythresholdsize: 5242880"));
    Content patched = images.blob(11 << 20);
    Content put = images.blob(11 << 20);
    Content unwanted = images.blob(11 << 20);

    registry.patchBlob("app", patched);
    registry.pushBlob("app", put);
    expect(
        400, registry.send("PUT", closing(registry.startUpload("app"), images.blob(1)), unwanted));
    String cancelled = registry.startUpload("app");
    expect(202, registry.send("PATCH", cancelled, unwanted));
    expect(204, registry.send("DELETE", cancelled));

    assertThat(registry.hasBlob("app", patched)).isTrue();
    assertThat(registry.hasBlob("app", put)).isTrue();
    assertThat(store.paths())
        .filteredOn(path -> !path.contains("/_layers/") && !path.startsWith("_berth/claims/told."))
        .containsExactlyInAnyOrder(
            BucketStore.blobPath(patched.digest()), BucketStore.blobPath(put.digest()));
    assertThat(store.openMultiparts()).isEmpty();
  }

  @Test
  void rootDirectoriesKeepRegistriesApart() throws Exception {
    Image image = images.image();
    serve(store.below("/a b+ü/prod-2/").storageYaml());
    registry.push("app", "1", image);
    assertThat(registry.catalog()).containsExactly("app");
    assertThat(registry.tags("app")).containsExactly("1");
    assertThat(registry.pull("app", "1")).isEqualTo(image);
    assertThat(server().keys(store.bucket()))
        .allMatch(key -> key.startsWith("a b+ü/prod-2/docker/registry/v2/"));

    serve(store.below("/a b+ü/prod").storageYaml());

    assertThat(registry.catalog()).isEmpty();
    assertThat(registry.hasManifest("app", "1")).isFalse();
  }

  private void serve(String driver) {
    stop();
    berth = TestServer.on(driver).start();
    registry = RegistryClient.plain(berth.client().authority());
  }
}
