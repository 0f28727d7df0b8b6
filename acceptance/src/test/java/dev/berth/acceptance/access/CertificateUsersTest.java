package dev.berth.acceptance.access;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** {@code auth.builtin.certificates}. Each user may push only below their own name. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class CertificateUsersTest {
  private static final String NONE = "";
  private static final String ALICES_PASSWORD = Caller.basic("alice", Users.password("alice"));
  private static final String SETTINGS =
      """
      access:
        - {who: [authenticated], repositories: ["${user}/**"], allow: [pull, push]}
        - {who: ["user:ci:*"], repositories: ["robot/**"], allow: [pull, push]}
      """;

  private final Map<String, HttpClient> clients = new TreeMap<>();
  private TestAuthority authority;
  private GuardedServer server;

  @BeforeAll
  void issueCertificates(@TempDir Path folder) throws Exception {
    authority = TestAuthority.create(folder);
    clients.put(NONE, authority.client(Optional.empty()));
    Map<String, String> subjects =
        Map.of(
            "robot", "/O=Acme/CN=robot",
            "alice", "/CN=alice",
            "two names", "/CN=other/CN=robot",
            "name in another field", "/O=x,CN=robot",
            "issuer's name", "/CN=ci:deploy");
    for (var subject : subjects.entrySet()) {
      authority.issue(subject.getKey(), subject.getValue());
      clients.put(subject.getKey(), authority.client(Optional.of(subject.getKey())));
    }
  }

  @AfterEach
  void stop() {
    server.close();
  }

  @Test
  void identifyTakesTheCommonNameForTheUser(@TempDir Path folder) throws Exception {
    start(folder, "certificates: identify\n", "verify-client-cert-if-given");

    assertThat(push("robot", NONE, "robot")).isEqualTo(202);
    assertThat(push("robot", NONE, "alice")).isEqualTo(403);
    assertThat(push("robot", ALICES_PASSWORD, "alice")).isEqualTo(202);
    assertThat(push("robot", Caller.basic("alice", "wrong"), "robot")).isEqualTo(401);
    assertThat(push("alice", NONE, "alice")).as("she has a password").isEqualTo(401);
    for (String nobody : List.of(NONE, "two names", "name in another field", "issuer's name")) {
      assertThat(push(nobody, NONE, "robot")).as(nobody).isEqualTo(401);
    }

    String token = token("robot", NONE, "robot");
    assertThat(push("robot", token, "robot")).isEqualTo(202);
    assertThat(push(NONE, token, "robot")).isEqualTo(401);
    assertThat(push("alice", token, "robot")).isEqualTo(401);
  }

  @Test
  void bothNeedsTheCertificateAndPasswordOfOneUser(@TempDir Path folder) throws Exception {
    start(folder, "certificates: both\n", "verify-client-cert-if-given");

    String token = token("alice", ALICES_PASSWORD, "alice");
    for (String credentials : List.of(ALICES_PASSWORD, token)) {
      assertThat(push("alice", credentials, "alice")).isEqualTo(202);
      assertThat(push("robot", credentials, "alice")).isEqualTo(401);
      assertThat(push(NONE, credentials, "alice")).isEqualTo(401);
    }
    assertThat(push("alice", NONE, "alice")).isEqualTo(401);
    assertThat(push("robot", NONE, "robot")).isEqualTo(401);
    assertThat(push("alice", Caller.basic("alice", "wrong"), "alice")).isEqualTo(401);
    assertThat(send("robot", ALICES_PASSWORD, "GET", "/v2/token").statusCode()).isEqualTo(401);
  }

  @Test
  void byDefaultACertificateNamesNobody(@TempDir Path folder) throws Exception {
    start(folder, "", "require-and-verify-client-cert");

    assertThat(push("robot", NONE, "robot")).isEqualTo(401);
    assertThat(push("robot", ALICES_PASSWORD, "alice")).isEqualTo(202);
  }

  @Test
  void thePagesKnowAUserByCertificate(@TempDir Path folder) throws Exception {
    start(folder, "certificates: identify\n", "verify-client-cert-if-given");

    assertThat(send("robot", NONE, "GET", "/ui/api/session").body())
        .contains("\"user\":\"robot\"", "\"canLogOut\":false");
    assertThat(send(NONE, NONE, "GET", "/ui/api/repositories").statusCode()).isEqualTo(401);
  }

  @Test
  void withBothASessionCountsOnlyBesideItsCertificate(@TempDir Path folder) throws Exception {
    start(folder, "certificates: both\n", "verify-client-cert-if-given");
    URI api = URI.create("https://" + server.authority() + "/ui/api/");
    HttpRequest login =
        HttpRequest.newBuilder(api.resolve("session"))
            .header("X-Berth-UI", "1")
            .POST(
                HttpRequest.BodyPublishers.ofString(
                    "username=alice&password=" + Users.password("alice")))
            .build();
    var ignored = HttpResponse.BodyHandlers.discarding();
    assertThat(clients.get("robot").send(login, ignored).statusCode()).isEqualTo(401);
    String cookie =
        clients.get("alice").send(login, ignored).headers().firstValue("Set-Cookie").orElseThrow();
    assertThat(cookie).endsWith("; Secure");

    HttpRequest list =
        HttpRequest.newBuilder(api.resolve("repositories"))
            .header("Cookie", cookie.split(";", 2)[0])
            .build();
    assertThat(clients.get("alice").send(list, ignored).statusCode()).isEqualTo(200);
    assertThat(clients.get("robot").send(list, ignored).statusCode()).isEqualTo(401);
  }

  private void start(Path folder, String mode, String clientAuth) throws IOException {
    String tls =
        "tls: {certificate: %s, key: %s, clientcas: [%s], clientauth: %s}"
            .formatted(
                authority.certificate("server"),
                authority.key("server"),
                authority.certificate("ca"),
                clientAuth);
    server =
        GuardedServer.start(folder, tls, GuardedServer.builtin(folder, mode + SETTINGS, "alice"));
  }

  private int push(String certificate, String authorization, String owner) throws Exception {
    String path = "/v2/" + owner + "/app/blobs/uploads/";
    return send(certificate, authorization, "POST", path).statusCode();
  }

  private String token(String certificate, String authorization, String owner) throws Exception {
    String path = "/v2/token?scope=repository:" + owner + "/app:pull,push";
    String body = send(certificate, authorization, "GET", path).body();
    return "Bearer " + new ObjectMapper().readTree(body).required("token").asText();
  }

  private HttpResponse<String> send(
      String certificate, String authorization, String method, String path) throws Exception {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create("https://" + server.authority() + path))
            .method(method, HttpRequest.BodyPublishers.noBody())
            .timeout(Duration.ofSeconds(15));
    if (!authorization.isEmpty()) {
      request.header("Authorization", authorization);
    }
    return clients.get(certificate).send(request.build(), HttpResponse.BodyHandlers.ofString());
  }
}
