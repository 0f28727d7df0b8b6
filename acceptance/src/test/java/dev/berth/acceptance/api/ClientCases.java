package dev.berth.acceptance.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.URLEncoder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The habits of particular clients, each on one kept-alive connection where it matters. */
interface ClientCases extends Cases {
  @Test
  default void dockerChecksABlobBeforeAndAfterStreamingIt() {
    Repo repo = newRepo();
    Content blob = Content.layer(200_000);
    Request head = client().request("HEAD", repo.blobPath(blob));

    try (Connection docker = client().connect()) {
      head.sendOn(docker).expect(404);
      String upload =
          client().request("POST", repo.path("blobs/uploads/")).sendOn(docker).location();
      Reply patched = client().request("PATCH", upload).streamed(blob.bytes()).sendOn(docker);
      patched.expect(202).expectHeader("Range", "0-199999");
      repo.closing(patched.location(), blob).body(new byte[0]).sendOn(docker).expect(201);
      head.sendOn(docker).expect(200).expectHeader("Content-Length", 200_000);
      client().request("GET", repo.blobPath(blob)).sendOn(docker).expectContent(blob);
    }
  }

  @Test
  default void dockerPushesAnEmptyLayerAndNeedsARangeItCanParse() {
    Repo repo = newRepo();
    Content empty = Content.layer(0);

    Reply patched = client().request("PATCH", repo.startUpload()).streamed(empty.bytes()).send();

    patched.expect(202).expectHeader("Range", "0-0");
    repo.closing(patched.location(), empty).send().expect(201);
  }

  @Test
  default void containerdAddsANamespaceAndEncodesTheColon() {
    Repo repo = newRepo();
    Content config = Content.config();
    String upload = client().post(repo.path("blobs/uploads/?ns=docker.io")).expect(202).location();
    String query = "digest=" + config.digest().replace(":", "%3A") + "&ns=docker.io";
    Content image = Manifest.image(config).build();

    client().request("PUT", Repo.withQuery(upload, query)).body(config.bytes()).send().expect(201);
    repo.putManifest("v1?ns=docker.io", image).expect(201);

    repo.getManifest("v1?ns=docker.io").expectContent(image);
  }

  @Test
  default void containerdOffersEncodingsThatMustNotBeUsed() {
    Repo repo = newRepo();
    Content blob = repo.pushBlob(Content.of(Manifest.GZIP_LAYER, "a".repeat(10_000)));

    client()
        .request("GET", repo.blobPath(blob))
        .header("Accept-Encoding", "zstd, gzip, deflate")
        .send()
        .expectContent(blob)
        .expectNoHeader("Content-Encoding");
  }

  @Test
  default void containerdDropsParallelDownloadsEarly() {
    Repo repo = newRepo();
    Content blob = repo.pushBlob(Content.layer(8_000_000));

    for (int from = 0; from < blob.size(); from += 1_000_000) {
      try (Connection part =
          client()
              .request("GET", repo.blobPath(blob))
              .header("Range", "bytes=" + from + "-")
              .begin()) {
        part.readHead().expect(206);
        assertThat(part.readBytes(1000)).isEqualTo(blob.slice(from, from + 1000));
      }
    }

    repo.getBlob(blob).expectContent(blob);
  }

  @Test
  default void podmanCancelsTheUploadOfAFailedMount() {
    String mount = "blobs/uploads/?from=base&mount=" + Content.layer(8).digest();

    String upload = client().post(newRepo().path(mount)).expect(202).location();

    client().delete(upload).expect(204);
  }

  @Test
  default void jibNeedsOneManifestUnknownErrorEvenInANewRepository() {
    Reply reply = newRepo().getManifest(Content.layer(8).digest());

    assertThat(reply.expectError(404, "MANIFEST_UNKNOWN").json().path("errors")).hasSize(1);
  }

  @Test
  default void craneTypesItsEmptyPostAsJsonAndNamesAnOrigin() {
    Repo source = newRepo();
    Content blob = source.pushBlob(Content.layer(64));
    String query =
        "?from=%s&mount=%s&origin=index.docker.io"
            .formatted(URLEncoder.encode(source.name(), UTF_8), blob.digest().replace(":", "%3A"));

    client()
        .request("POST", newRepo().path("blobs/uploads/" + query))
        .header("Content-Type", "application/json")
        .body(new byte[0])
        .send()
        .expect(201);
  }

  @ParameterizedTest
  @ValueSource(strings = {"application/x-www-form-urlencoded", "multipart/form-data; boundary=x"})
  default void curlLabelsABlobAsAForm(String type) {
    Repo repo = newRepo();
    Content blob = Content.layer(20_000);

    repo.closing(repo.startUpload(), blob)
        .header("Content-Type", type)
        .body(blob.bytes())
        .send()
        .expect(201);

    repo.getBlob(blob).expectContent(blob);
  }

  @Test
  default void cosignRewritesItsSignatureTag() {
    Repo repo = newRepo();
    String tag = repo.pushImage().digest().replace(':', '-') + ".sig";
    repo.pushImage(tag);

    Content twoSignatures = repo.pushImage(tag);

    repo.getManifest(tag).expectContent(twoSignatures);
  }
}
