package dev.berth.acceptance.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Bodies that are announced, refused early, cut short or sent twice at once. */
class RequestBodyTest {
  private static final String NO_UPLOAD = "blobs/uploads/00000000-0000-4000-8000-000000000000";

  @AutoClose private static final TestServer SERVER = TestServer.inMemory().start();

  private final Client client = SERVER.client();
  private final Repo repo = client.newRepo();

  @Test
  void expectContinueIsAnsweredBeforeABlobAndAManifest() {
    Content config = Content.config();
    Content image = Manifest.image(config).build();

    sendAfterContinue(repo.closing(repo.startUpload(), config), config).expect(201);
    sendAfterContinue(client.request("PUT", repo.manifestPath("v1")), image).expect(201);
  }

  @ParameterizedTest
  @CsvSource({"PATCH, " + NO_UPLOAD + ", 404", "PUT, manifests/v1, 413", "PUT, manifests/-, 400"})
  void refusedExpectationGetsTheErrorAndNoInvitation(String method, String path, int status) {
    try (Connection connection =
        client
            .request(method, repo.path(path))
            .header("Content-Type", Manifest.OCI_IMAGE)
            .header("Content-Length", status == 413 ? 5_000_000 : 1000)
            .header("Expect", "100-continue")
            .begin()) {
      connection.read().expectError(status);

      // The client may or may not send the body now, so nothing more can be parsed.
      assertThat(connection.readUntilClosed()).isEmpty();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "PATCH, " + NO_UPLOAD + ", 404",
    "POST, blobs/uploads/?digest=bad, 400",
    "PUT, manifests/v1, 413",
    "PUT, tags/list, 405",
    "POST, nowhere, 404"
  })
  void clientThatWritesEverythingBeforeReadingGetsItsError(String method, String path, int status)
      throws Exception {
    var body = new byte[24_000_000];
    try (Connection connection =
        client
            .request(method, repo.path(path))
            .header("Content-Type", Manifest.OCI_IMAGE)
            .header("Content-Length", body.length)
            .begin()) {
      CompletableFuture.runAsync(() -> connection.write(body)).get(15, SECONDS);

      connection.read().expectError(status);
    }
  }

  @Test
  void errorArrivesWithoutWaitingForAHugeBody() {
    try (Connection connection =
        client.request("PATCH", repo.path(NO_UPLOAD)).header("Content-Length", 1L << 40).begin()) {
      connection.write(new byte[1000]);

      connection.read().expectError(404, "BLOB_UPLOAD_UNKNOWN");
    }
  }

  @Test
  void unreadBodyIsNeverTakenForTheNextRequest() {
    byte[] smuggled = "GET /smuggled HTTP/1.1\r\nHost: a\r\n\r\n".getBytes(UTF_8);
    try (Connection connection = client.connect()) {
      client.request("GET", "/v2/").body(smuggled).sendOn(connection).expect(200);
      client
          .request("POST", repo.path("blobs/uploads/"))
          .body(smuggled)
          .sendOn(connection)
          .expect(202);

      client.request("GET", "/v2/").sendOn(connection).expect(200);
    }
  }

  @Test
  void pipelinedRequestsAreAnsweredInOrder() {
    Content blob = repo.pushBlob(Content.layer(100_000));
    Content image = repo.pushImage("v1");
    String get = "GET %s HTTP/1.1\r\nHost: a\r\n\r\n";

    try (Connection connection = client.connect()) {
      connection.write(get.formatted(repo.blobPath(blob)) + get.formatted(repo.manifestPath("v1")));

      connection.read().expectContent(blob);
      connection.read().expectContent(image);
    }
  }

  @Test
  void closingRequestThatIsCutShortCommitsNothing() {
    Content blob = Content.layer(1000);
    String upload = repo.startUpload();

    // What arrives matches the digest, but the request promised more.
    try (Connection cut = repo.closing(upload, blob).header("Content-Length", 2000).begin()) {
      cut.write(blob.bytes());
      Eventually.passes(() -> client.get(upload).expect(204).expectHeader("Range", "0-999"));
    }

    // Answered only once the cut request has let go of the upload.
    client.request("PATCH", upload).send().expect(202).expectHeader("Range", "0-999");
    repo.getBlob(blob).expect(404);
  }

  @Test
  void silentWriterGivesWayToOneThatResumesAndCannotWriteAgain() {
    Content blob = Content.layer(2000);
    String upload = repo.startUpload();

    try (Connection dead = client.request("PATCH", upload).header("Content-Length", 2000).begin()) {
      dead.write(blob.slice(0, 1000));
      Eventually.passes(() -> client.get(upload).expectHeader("Range", "0-999"));

      repo.patch(upload, blob, 1000, 2000).expect(202);

      dead.write(new byte[1000]);
      dead.read().expectError(400, "BLOB_UPLOAD_INVALID");
    }
    repo.closing(upload, blob).send().expect(201);
    repo.getBlob(blob).expectContent(blob);
  }

  private static Reply sendAfterContinue(Request request, Content content) {
    try (Connection connection =
        request
            .header("Content-Type", content.mediaType())
            .header("Content-Length", content.size())
            .header("Expect", "100-continue")
            .begin()) {
      connection.read().expect(100);
      connection.write(content.bytes());
      return connection.read();
    }
  }
}
