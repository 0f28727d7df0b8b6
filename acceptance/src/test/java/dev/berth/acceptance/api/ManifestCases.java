package dev.berth.acceptance.api;

import static dev.berth.acceptance.api.Reply.DIGEST;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Storing, reading and deleting manifests. */
interface ManifestCases extends Cases {
  @ParameterizedTest
  @ValueSource(strings = {"sha256", "sha512"})
  default void manifestPushedByDigestAnswersInThatAlgorithm(String algorithm) {
    Repo repo = newRepo();
    Content image = repo.newImage().build().hashedWith(algorithm);

    Reply put = repo.putManifest(image.digest(), image).expect(201);

    put.expectHeader(DIGEST, image.digest()).expectNoHeader("OCI-Subject");
    client().get(put.location()).expectContent(image);
    assertThat(repo.tags()).isEmpty();
  }

  @Test
  default void manifestPushedByTagIsLocatedByDigest() {
    Repo repo = newRepo();
    Content image = repo.newImage().build();

    Reply put = repo.putManifest("v1", image).expect(201).expectHeader(DIGEST, image.digest());

    assertThat(put.location()).endsWith(repo.manifestPath(image.digest()));
    client().get(put.location()).expectContent(image);
    repo.getManifest("v1").expectContent(image);
  }

  @ParameterizedTest
  @ValueSource(strings = {"GET", "HEAD"})
  default void manifestCarriesItsTypeLengthAndDigest(String method) {
    Repo repo = newRepo();
    Content image = repo.pushImage("v1");

    for (String reference : List.of("v1", image.digest())) {
      client()
          .request(method, repo.manifestPath(reference))
          .send()
          .expect(200)
          .expectHeader("Content-Type", Manifest.OCI_IMAGE)
          .expectHeader("Content-Length", image.size())
          .expectHeader(DIGEST, image.digest())
          .expectHeader("ETag", '"' + image.digest() + '"');
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"*/*", "text/plain", Manifest.DOCKER_IMAGE, Manifest.OCI_IMAGE})
  default void acceptNeverChangesWhatIsServed(String accept) {
    Repo repo = newRepo();
    Content child = repo.push(repo.newImage().typed(Manifest.DOCKER_IMAGE).build());
    Content list = Manifest.index().platform("amd64", child).typed(Manifest.DOCKER_LIST).build();

    for (Content manifest : List.of(list, repo.newImage().build())) {
      repo.putManifest("v1", manifest).expect(201);
      client()
          .request("GET", repo.manifestPath("v1"))
          .header("Accept", accept)
          .send()
          .expectContent(manifest)
          .expectHeader("Content-Type", manifest.mediaType());
    }
  }

  @Test
  default void contentTypeParametersAreIgnored() {
    Repo repo = newRepo();
    Content image = repo.newImage().build();

    repo.putManifest("v1", image.typed(Manifest.OCI_IMAGE + "; charset=utf-8")).expect(201);

    repo.getManifest("v1").expectHeader("Content-Type", Manifest.OCI_IMAGE);
  }

  @Test
  default void manifestMayBeSentWithNoDeclaredLength() {
    Repo repo = newRepo();
    Content image = repo.newImage().paddedTo(100_000).build();

    client()
        .request("PUT", repo.manifestPath("v1"))
        .header("Content-Type", image.mediaType())
        .streamed(image.bytes())
        .send()
        .expect(201);

    repo.getManifest("v1").expectContent(image);
  }

  @ParameterizedTest
  @ValueSource(strings = {"\"%s\"", "%s", "W/\"%s\"", "\"other\", \"%s\""})
  default void manifestIsNotSentAgainUntilTheTagMoves(String form) {
    Repo repo = newRepo();
    String etag = form.replace("%s", repo.pushImage("v1").digest());
    Request conditional =
        client().request("GET", repo.manifestPath("v1")).header("If-None-Match", etag);

    conditional.send().expect(304);
    Content newer = repo.pushImage("v1");
    conditional.send().expectContent(newer);
  }

  @Test
  default void unknownManifestIs404() {
    Content elsewhere = newRepo().pushImage("v1");
    Repo repo = newRepo();
    repo.pushImage("other");

    for (String reference : List.of("v1", elsewhere.digest())) {
      repo.getManifest(reference).expectError(404, "MANIFEST_UNKNOWN");
      client().head(repo.manifestPath(reference)).expect(404);
      client().delete(repo.manifestPath(reference)).expectError(404, "MANIFEST_UNKNOWN");
    }
  }

  @Test
  default void blobIsNotAManifest() {
    Repo repo = newRepo();
    Content blob = repo.pushBlob(repo.newImage().build());

    repo.getManifest(blob.digest()).expectError(404, "MANIFEST_UNKNOWN");
  }

  @ParameterizedTest
  @ValueSource(strings = {"sha256", "sha512"})
  default void deletingADigestRemovesItAndItsTagsAtOnce(String algorithm) {
    Repo repo = newRepo();
    Content image = repo.newImage().build().hashedWith(algorithm);
    repo.putManifest(image.digest() + "?tag=a&tag=b&tag=moved", image).expect(201);
    Content kept = repo.pushImage("moved");
    repo.getManifest("a").expectContent(image);

    client().delete(repo.manifestPath(image.digest())).expect(202);

    for (String reference : List.of(image.digest(), "a", "b")) {
      client().head(repo.manifestPath(reference)).expect(404);
    }
    assertThat(repo.tags()).containsExactly("moved");
    repo.getManifest("moved").expectContent(kept);
  }

  @Test
  default void deletedManifestReturnsWithoutItsOldTags() {
    Repo repo = newRepo();
    Content image = repo.pushImage("old");
    client().delete(repo.manifestPath(image.digest())).expect(202);

    repo.putManifest("new", image).expect(201);

    repo.getManifest("new").expectContent(image);
    assertThat(repo.tags()).containsExactly("new");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "blobs",
        "a/tags/list",
        "a/manifests/b",
        "a/blobs/uploads",
        "referrers/v2",
        "a.b_c__d---e/0"
      })
  default void namesThatLookLikeRoutesAreOrdinary(String name) {
    Repo repo = client().repo(name);

    Content image = repo.pushImage("list");

    repo.getManifest("list").expectContent(image);
    assertThat(repo.tags()).containsExactly("list");
    client().get(repo.startUpload()).expect(204);
  }

  @Test
  default void nameMayHave255Characters() {
    Repo longest = client().repo("n".repeat(255));
    Content image = longest.pushImage("v1");

    longest.getManifest("v1").expectContent(image);
    client().repo("n".repeat(256)).getManifest("v1").expectError(400, "NAME_INVALID");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Upper",
        "-a",
        "a-",
        "a..b",
        "a___b",
        "a/_layers",
        "a//b",
        "a/../b",
        "%2e%2e/b",
        "a%00b",
        "a%20b",
        "caf%C3%A9",
        "a:5000/b",
        "a%5Cb"
      })
  default void malformedNameIs400(String name) {
    Repo repo = client().repo(name);

    repo.getManifest("v1").expectError(400, "NAME_INVALID");
    repo.getBlob(Content.emptyJson()).expectError(400, "NAME_INVALID");
    client().get(repo.path("tags/list")).expectError(400, "NAME_INVALID");
    client().post(repo.path("blobs/uploads/")).expectError(400, "NAME_INVALID");
  }
}
