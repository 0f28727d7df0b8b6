package dev.berth.acceptance.api;

import static dev.berth.acceptance.api.Reply.DIGEST;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Opening, filling, resuming, closing and cancelling uploads. */
interface UploadCases extends Cases {
  @Test
  default void newUploadIsNamedByAUuidAndEmpty() {
    Repo repo = newRepo();

    Reply opened = client().post(repo.path("blobs/uploads/")).expect(202);

    String id = opened.expectHeader("Range", "0-0").header("Docker-Upload-UUID");
    assertThat(UUID.fromString(id)).hasToString(id);
    assertThat(URI.create(opened.location())).hasPath(repo.path("blobs/uploads/" + id));
    client()
        .get(opened.location())
        .expect(204)
        .expectHeader("Range", "0-0")
        .expectHeader("Docker-Upload-UUID", id)
        .expectHeader("Location", opened.location());
  }

  @ParameterizedTest
  @EnumSource
  default void everyUploadFormStoresTheBlob(UploadForm form) {
    for (String algorithm : List.of("sha256", "sha512")) {
      Content blob = Content.layer(100_000).hashedWith(algorithm);

      Reply closed = form.send(newRepo(), blob, blob).expect(201);

      client().get(closed.expectHeader(DIGEST, blob.digest()).location()).expectContent(blob);
    }
  }

  @ParameterizedTest
  @EnumSource
  default void wrongDigestStoresNothing(UploadForm form) {
    for (String algorithm : List.of("sha256", "sha512")) {
      Repo repo = newRepo();
      Content blob = Content.layer(3000).hashedWith(algorithm);
      Content claimed = Content.layer(3000).hashedWith(algorithm);

      form.send(repo, blob, claimed).expectError(400, "DIGEST_INVALID");

      repo.getBlob(claimed).expect(404);
      repo.getBlob(blob).expect(404);
    }
  }

  @ParameterizedTest
  @EnumSource
  default void claimingAnotherRepositorysDigestGainsNothing(UploadForm form) {
    Repo owner = newRepo();
    Content secret = owner.pushBlob(Content.layer(3000));
    Repo repo = newRepo();

    form.send(repo, Content.layer(3000), secret).expectError(400, "DIGEST_INVALID");

    repo.getBlob(secret).expect(404);
    owner.getBlob(secret).expectContent(secret);
  }

  @ParameterizedTest
  @CsvSource({"sha512, sha512", "sha512, sha256", "sha256, sha512"})
  default void announcedAlgorithmIsOnlyAHint(String announced, String used) {
    Repo repo = newRepo();
    Content blob = Content.layer(3000).hashedWith(used);
    String upload =
        client()
            .post(repo.path("blobs/uploads/?digest-algorithm=" + announced))
            .expect(202)
            .location();

    repo.closing(repo.patch(upload, blob, 0, 3000).expect(202).location(), blob).send().expect(201);

    repo.getBlob(blob).expectContent(blob);
  }

  @Test
  default void unsupportedAlgorithmIs400() {
    client().post(newRepo().path("blobs/uploads/?digest-algorithm=md5")).expectError(400);
  }

  @ParameterizedTest
  @CsvSource({"0, PATCH, 1000", "1000, PATCH, 2000", "2000, PATCH, 1000", "1000, PUT, 2000"})
  default void outOfOrderChunkIs416AndTheUploadSurvives(int stored, String method, int from) {
    Repo repo = newRepo();
    Content blob = Content.layer(3000);
    String upload = repo.startUpload();
    if (stored > 0) {
      upload = repo.patch(upload, blob, 0, stored).expect(202).location();
    }

    (method.equals("PUT") ? repo.closing(upload, blob) : client().request(method, upload))
        .header("Content-Range", from + "-" + (from + 999))
        .body(blob.slice(from, from + 1000))
        .send()
        .expectError(416);

    Reply status = client().get(upload).expect(204);
    status.expectHeader("Range", "0-" + Math.max(0, stored - 1));
    upload = repo.patch(status.location(), blob, stored, 3000).expect(202).location();
    repo.closing(upload, blob).send().expect(201);
    repo.getBlob(blob).expectContent(blob);
  }

  @ParameterizedTest
  @ValueSource(strings = {"x", "0-", "-9", "9-0", "0-99999999999999999999", "0-4", "0-19"})
  default void contentRangeThatDoesNotDescribeTheChunkStoresNothing(String range) {
    Repo repo = newRepo();
    Content blob = Content.layer(10);
    String upload = repo.startUpload();

    Reply reply =
        client().request("PATCH", upload).header("Content-Range", range).body(blob.bytes()).send();

    assertThat(reply.status()).as("%s", reply).isIn(400, 416);
    reply.expectError(reply.status());
    repo.closing(upload, blob).body(blob.bytes()).send().expect(201);
  }

  @Test
  default void streamedPatchesAppend() {
    Repo repo = newRepo();
    Content blob = Content.layer(3000);
    String upload = repo.startUpload();

    client().request("PATCH", upload).streamed(new byte[0]).send().expectHeader("Range", "0-0");
    client().request("PATCH", upload).streamed(blob.slice(0, 1)).send().expect(202);
    client().request("PATCH", upload).streamed(blob.slice(1, 2000)).send().expect(202);
    repo.closing(upload, blob).streamed(blob.slice(2000, 3000)).send().expect(201);

    repo.getBlob(blob).expectContent(blob);
  }

  @Test
  default void closingWithoutADigestIs400AndTheUploadSurvives() {
    Repo repo = newRepo();
    Content blob = Content.layer(100);
    String upload = repo.patch(repo.startUpload(), blob, 0, 100).location();

    client().request("PUT", upload).send().expectError(400, "DIGEST_INVALID");

    repo.closing(upload, blob).send().expect(201);
  }

  @Test
  default void cancelledUploadIsGone() {
    Repo repo = newRepo();
    Content blob = Content.layer(100);
    String upload = repo.patch(repo.startUpload(), blob, 0, 100).location();

    client().delete(upload).expect(204);

    expectUnknownUpload(repo, upload);
    repo.getBlob(blob).expect(404);
  }

  @Test
  default void closedUploadIsGone() {
    Repo repo = newRepo();
    Content blob = Content.layer(100);
    String upload = repo.startUpload();

    repo.closing(upload, blob).body(blob.bytes()).send().expect(201);

    expectUnknownUpload(repo, upload);
  }

  @Test
  default void uploadIsUnknownOutsideItsRepository() {
    Repo repo = newRepo();
    Repo other = newRepo();
    String upload = repo.startUpload();

    expectUnknownUpload(other, upload.replace(repo.name(), other.name()));

    client().get(upload).expect(204);
  }

  @ParameterizedTest
  @ValueSource(strings = {"00000000-0000-4000-8000-000000000000", "not-a-uuid", "%2e%2e"})
  default void inventedUploadIsUnknown(String id) {
    Repo repo = newRepo();
    expectUnknownUpload(repo, repo.path("blobs/uploads/" + id));
  }

  @Test
  default void interruptedUploadResumesWhereTheServerSays() {
    Repo repo = newRepo();
    Content blob = Content.layer(600_000);
    String upload = repo.startUpload();
    try (Connection cut =
        client().request("PATCH", upload).header("Content-Length", blob.size()).begin()) {
      cut.write(blob.slice(0, 300_000));
      Eventually.passes(() -> client().get(upload).expect(204).expectHeader("Range", "0-299999"));
      // Still on their way when the connection ends, so they may or may not be kept.
      cut.write(blob.slice(300_000, 400_000));
    }

    repo.getBlob(blob).expect(404);
    Eventually.passes(
        () -> {
          String range = client().get(upload).expect(204).header("Range");
          int stored = Integer.parseInt(range.substring("0-".length())) + 1;
          assertThat(stored).isBetween(300_000, 400_000);
          repo.patch(upload, blob, stored, blob.size()).expect(202);
        });
    repo.closing(upload, blob).send().expect(201);
    repo.getBlob(blob).expectContent(blob);
  }

  @Test
  default void oneBlobPushedByManyClientsAtOnceIsWhole() throws Exception {
    Repo repo = newRepo();
    Content blob = Content.layer(300_000);
    List<Callable<Reply>> pushes =
        Stream.of(UploadForm.values())
            .<Callable<Reply>>map(form -> () -> form.send(repo, blob, blob))
            .toList();

    ExecutorService clients = Executors.newFixedThreadPool(pushes.size());
    try {
      for (Future<Reply> push : clients.invokeAll(pushes)) {
        push.get().expect(201);
      }
    } finally {
      clients.shutdownNow();
    }

    repo.getBlob(blob).expectContent(blob);
  }

  private void expectUnknownUpload(Repo repo, String upload) {
    Content blob = Content.layer(10);
    client().get(upload).expectError(404, "BLOB_UPLOAD_UNKNOWN");
    repo.patch(upload, blob, 0, 10).expectError(404, "BLOB_UPLOAD_UNKNOWN");
    repo.closing(upload, blob).body(blob.bytes()).send().expectError(404, "BLOB_UPLOAD_UNKNOWN");
    client().delete(upload).expectError(404, "BLOB_UPLOAD_UNKNOWN");
  }
}
