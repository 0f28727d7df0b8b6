package dev.berth.acceptance.api;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Requests that name no resource, and what every reply carries. */
class RoutingTest {
  @AutoClose
  private static final TestServer SERVER =
      TestServer.inMemory()
          .http("headers: {X-Content-Type-Options: [nosniff], X-Several: [one, two]}")
          .start();

  private final Client client = SERVER.client();

  @Test
  void rootAnswers200ForProbes() {
    client.head("/").expect(200);
    client.get("/").expect(200).expectHeader("Cache-Control", "no-cache");
  }

  @Test
  void pingAnswersAnEmptyObject() {
    Reply ping = client.get("/v2/").expect(200).expectHeader("Content-Type", "application/json");

    assertThat(ping.text()).isEqualTo("{}");
    client.head("/v2/").expect(200);
  }

  @Test
  void pingWithoutItsSlashRedirects() {
    assertThat(client.get("/v2").expect(301).location()).endsWith("/v2/");
  }

  @ParameterizedTest
  @ValueSource(strings = {"/v1/_ping", "/v2/app", "/v2/app/tags", "/v2/app/other/x", "/v2x/"})
  void unknownPathIsAJson404(String path) {
    client.get(path).expectError(404);
  }

  @ParameterizedTest
  @CsvSource({
    "POST, /v2/, GET",
    "DELETE, /v2/_catalog, GET",
    "PUT, /v2/app/tags/list, GET",
    "POST, /v2/app/manifests/v1, PUT",
    "BREW, /v2/app/manifests/v1, DELETE",
    "GET, /v2/app/blobs/uploads/, POST"
  })
  void wrongMethodIs405AndOptionsNamesTheRightOnes(String method, String path, String allowed) {
    Reply refused = client.request(method, path).send().expectError(405, "UNSUPPORTED");

    assertThat(refused.header("Allow")).contains(allowed).doesNotContain(method);
    client
        .request("OPTIONS", path)
        .send()
        .expect(200)
        .expectHeader("Allow", refused.header("Allow"));
  }

  @Test
  void successesAndErrorsCarryTheVersionAndTheConfiguredHeaders() {
    Repo repo = client.newRepo();
    repo.pushImage("v1");

    for (Reply reply :
        List.of(
            client.get("/v2/"),
            repo.getManifest("v1"),
            repo.getManifest("absent"),
            repo.getBlob(repo.pushBlob(Content.layer(8))),
            client.get("/v2/UPPER/tags/list"),
            client.post(repo.path("blobs/uploads/")))) {
      reply.expectHeader("Docker-Distribution-API-Version", "registry/2.0");
      reply.expectHeader("X-Content-Type-Options", "nosniff");
      assertThat(reply.headers("X-Several")).containsExactly("one", "two");
    }
  }

  @Test
  void requestLineMayHave16Kib() {
    client.get("/v2/?pad=" + "a".repeat(16_000)).expect(200);
    client.get("/v2/?pad=" + "a".repeat(16_400)).expectError(414);
  }

  @Test
  void headersMayHave32Kib() {
    client.request("GET", "/v2/").header("X-Pad", "a".repeat(32_000)).send().expect(200);
    client.request("GET", "/v2/").header("X-Pad", "a".repeat(32_800)).send().expectError(431);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"/v2/app/tags/list?last=%zz", "/v2/app/tags/list?n=%", "/v2/a%/tags/list"})
  void brokenPercentEncodingIs400(String target) {
    client.get(target).expectError(400);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "nonsense\r\n\r\n",
        "GET /v2/ HTTP/1.1\r\nHost: a\r\nno colon\r\n\r\n",
        "POST /v2/app/blobs/uploads/ HTTP/1.1\r\nHost: a\r\nContent-Length: -1\r\n\r\n",
        "POST /v2/app/blobs/uploads/ HTTP/1.1\r\nHost: a\r\nContent-Length: 1\r\n"
            + "Content-Length: 2\r\n\r\nab"
      })
  void malformedHttpIs400AndEndsTheConnection(String request) {
    try (Connection connection = client.connect()) {
      connection.write(request);

      connection.read().expectError(400);
      assertThat(connection.readUntilClosed()).isEmpty();
    }
  }

  @Test
  void malformedChunkEndsTheConnectionAndStoresNothing() {
    Repo repo = client.newRepo();
    Content blob = Content.of(Manifest.GZIP_LAYER, "abc");

    try (Connection connection =
        repo.closing(repo.startUpload(), blob).header("Transfer-Encoding", "chunked").begin()) {
      connection.write("3\r\nabc\r\nzz\r\n");

      assertThat(connection.readUntilClosed()).doesNotContain("HTTP/1.1 2", "HTTP/1.1 5");
    }
    repo.getBlob(blob).expect(404);
  }
}
