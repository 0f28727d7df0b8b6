package dev.berth.acceptance.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.api.Content;
import dev.berth.acceptance.api.Reply;
import dev.berth.acceptance.rig.Await;
import dev.berth.acceptance.rig.MockUpstream;
import dev.berth.acceptance.rig.RegistryClient;
import dev.berth.acceptance.rig.Store;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which repository a name means. */
class UpstreamRoutingTest {
  private static final String DIGEST = "Docker-Content-Digest";

  private static UpstreamFixture upstreams;
  private static Caller berth;
  private static Content local;

  @BeforeAll
  static void start() throws IOException {
    upstreams = new UpstreamFixture();
    berth = upstreams.berth("");
    local = berth.pushImage("team/app");
  }

  @AfterAll
  static void stop() {
    upstreams.close();
  }

  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
          docker.io/library/alpine,   '',                   hub
          docker.io/alpine,           '',                   hub
          library/alpine,             '',                   hub
          alpine,                     '',                   hub
          alpine,                     docker.io,            hub
          library/alpine,             registry-1.docker.io, hub
          docker.io/library/alpine,   docker.io,            hub
          team/app,                   docker.io,            hub
          docker.io/team/app,         berth.example,        hub
          corp.example_5000/alpine,   '',                   corp
          team/app,                   corp.example:5000,    corp
          team/app,                   '',                   local
          team/app,                   berth.example,        local
          """)
  void aNameMeansOneRepository(String name, String ns, String holder) {
    Map<String, Object> digests =
        Map.of(
            "hub",
            upstreams.onHub.digest(),
            "corp",
            upstreams.onCorp.digest(),
            "local",
            local.digest());

    Reply reply = berth.get("/v2/" + name + "/manifests/1?ns=" + ns).expect(200);

    reply.expectHeader(DIGEST, digests.get(holder));
    assertThat(reply.headers("OCI-Namespace"))
        .isEqualTo(ns.isEmpty() || ns.equals("berth.example") ? List.of() : List.of(ns));
  }

  @Test
  void anUnknownNamespaceIsNeitherContactedNorLocal() throws IOException {
    try (var stranger = new MockUpstream()) {
      String ns = "?ns=" + stranger.address();
      berth.get("/v2/team/app/manifests/1" + ns).expectError(404, "NAME_UNKNOWN");
      berth.request("POST", "/v2/team/app/blobs/uploads/" + ns).send().expectError(404);
      assertThat(stranger.requests("GET", "")).isEmpty();
      assertThat(stranger.requests("HEAD", "")).isEmpty();
    }
    berth.get("/v2/team/app/manifests/1?ns=" + berth.client().authority()).expect(200);
    upstreams.start("").request("POST", "/v2/app/blobs/uploads/?ns=any.example").send().expect(202);
  }

  @Test
  void aLocalRepositorysMissingTagIsMissing() {
    berth.get("/v2/docker.io/team/app/manifests/2").expect(200);
    berth.get("/v2/team/app/manifests/2").expectError(404, "MANIFEST_UNKNOWN");
  }

  @Test
  void aFirstPushIsToldOfNoBlobOfTheDefaultAndTakesTheNameOver() {
    String blob = "/v2/team/new/blobs/" + upstreams.onHub.blobs().get(0).digest();
    berth.get(blob).expect(200);
    berth.request("HEAD", blob).send().expect(404);

    berth.pushBlob("team/new", Content.config());

    berth.get("/v2/team/new/manifests/1").expectError(404, "MANIFEST_UNKNOWN");
  }

  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
          POST,   docker.io/team/app/blobs/uploads/
          POST,   team/app/blobs/uploads/?ns=docker.io
          POST,   docker.io/team/app/blobs/uploads/?from=team/app&mount=$BLOB
          DELETE, docker.io/team/app/manifests/1
          DELETE, docker.io/team/app/blobs/$BLOB
          """)
  void aPrefixIsReserved(String method, String path) {
    String blob = berth.pushBlob("team/app", Content.config()).digest();

    berth.request(method, "/v2/" + path.replace("$BLOB", blob)).send().expectError(405);
  }

  @Test
  void noManifestOrRepositoryIsPushedUnderAPrefix() {
    berth.putManifest("docker.io/team/app", "mine", local).expectError(405);
    berth.startUpload("docker.io").expectError(400, "NAME_INVALID");
  }

  @Test
  void aCachedBlobMountsIntoALocalRepository() throws Exception {
    String digest = upstreams.onCorp.blobs().get(1).digest();
    berth.get("/v2/corp.example_5000/alpine/blobs/" + digest).expect(200);
    String mount = "/v2/mine/blobs/uploads/?from=corp.example_5000/alpine&mount=" + digest;

    Await.until("it mounts", () -> berth.request("POST", mount).send().status() == 201);

    berth.get("/v2/mine/blobs/" + digest).expect(200);
  }

  @ParameterizedTest
  @CsvSource({"alpine, ''", "docker.io/alpine, ''", "library/alpine, &ns=docker.io"})
  void aLinkLeadsOnWithOrWithoutTheNamespace(String name, String ns) {
    Reply first = berth.get("/v2/" + name + "/tags/list?n=1" + ns).expect(200);

    assertThat(first.json().path("name").asText()).isEqualTo(name);
    assertThat(first.strings("tags")).containsExactly("1");
    assertThat(berth.get(first.nextPage()).strings("tags")).containsExactly("2");
    assertThat(berth.get(first.nextPage() + ns).strings("tags")).containsExactly("2");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "&ns=a.io"})
  void anUploadsLocationLeadsOnWithOrWithoutTheNamespace(String ns) {
    Caller target = upstreams.start("");
    Caller relay =
        upstreams.start(
            "upstreams: [{name: a.io, push: true, url: 'http://"
                + target.client().authority()
                + "'}]");
    Content blob = Content.config();

    String upload =
        relay.request("POST", "/v2/app/blobs/uploads/?ns=a.io").send().expect(202).location();
    String closing = URI.create(upload).getPath() + "?digest=" + blob.digest() + ns;
    relay.request("PUT", closing).body(blob.bytes()).send().expect(201);

    target.get("/v2/app/blobs/" + blob.digest()).expectContent(blob);
  }

  @Test
  void theProxySectionKeepsNamesAndTakesWhatHasNoPrefix() {
    String proxy = "proxy: {remoteurl: '" + upstreams.hub.url() + "'}\n";
    Caller alone = upstreams.start(proxy);
    Caller both =
        upstreams.start(proxy + "upstreams: [{name: a.io, url: '" + upstreams.corp.url() + "'}]");

    alone
        .get("/v2/team/app/manifests/1?ns=any.example")
        .expectHeader(DIGEST, upstreams.onHub.digest());
    alone.startUpload("mine").expectError(405);
    assertThat(alone.get("/v2/_catalog").strings("repositories")).containsExactly("team/app");
    both.get("/v2/team/app/manifests/1").expectHeader(DIGEST, upstreams.onHub.digest());
    both.get("/v2/team/app/manifests/1?ns=a.io").expectHeader(DIGEST, upstreams.onCorp.digest());
    both.get("/v2/team/app/manifests/1?ns=any.example").expect(404);
  }

  @Test
  void aProxyCannotOpenAnotherUpstreamsBlobByNamingIt() throws Exception {
    Caller both =
        upstreams.start(
            "proxy: {remoteurl: '%s'}\nupstreams: [{name: a.io, url: '%s'}]"
                .formatted(upstreams.hub.url(), upstreams.corp.url()));
    var secret = upstreams.onCorp.blobs().get(0);
    both.get("/v2/a.io/team/app/blobs/" + secret.digest()).expect(200);
    upstreams.hub.on("HEAD", secret.digest(), call -> call.announce(secret.bytes().length));

    both.get("/v2/team/app/blobs/" + secret.digest()).expect(404);
  }

  @Test
  void aReadOnlyBerthServesMissesAndStoresNothing(@TempDir Path folder) throws Exception {
    Store store = new Store(folder);
    Caller readOnly =
        upstreams.berth(
            "storage: {" + store.storageYaml() + ", maintenance: {readonly: {enabled: true}}}");

    assertThat(RegistryClient.plain(readOnly.client().authority()).pull("alpine", "1").digest())
        .isEqualTo(upstreams.onHub.digest());

    assertThat(store.files()).isEmpty();
  }
}
