package dev.berth.acceptance.token;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.api.Reply;
import dev.berth.acceptance.api.Request;
import dev.berth.acceptance.api.TestServer;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An OIDC token as the password, over HTTP. */
class OidcLoginTest {
  private static final String SETTINGS =
      """
      auth:
        builtin:
          oidc:
            - {name: ci, issuer: '%1$s', audience: berth, claims: {owner: acme}, groupsclaim: teams}
            - {name: k8s, issuer: '%1$s', audience: cluster, userclaim: kubernetes.io.namespace}
          access:
            - {who: ['user:ci:alice'], repositories: [own], allow: [pull, push]}
            - {who: ['group:ci:dev'], repositories: [team], allow: [pull, push]}
            - {who: ['user:k8s:prod'], repositories: [prod], allow: [pull, push]}
      """;

  private final Key key = Key.ec();
  private LocalIssuer issuer;
  private TestServer server;

  @BeforeEach
  void start() throws IOException {
    issuer = new LocalIssuer(key, "1");
    server = TestServer.inMemory().section(SETTINGS.formatted(issuer.url())).start();
  }

  @AfterEach
  void stop() {
    server.close();
    issuer.close();
  }

  @Test
  void rulesSeeThePrefixedUserAndGroups() {
    String pod =
        issuer
            .token(key, "1")
            .claim("aud", List.of("cluster"))
            .claim("kubernetes.io", JsonObject.of("namespace", "prod"))
            .jwt();
    assertThat(issuer.requests).hasValue(0);

    upload("own", job(key, "1").jwt()).expect(202);
    upload("team", job(key, "1").jwt()).expect(403);
    upload("team", job(key, "1").claim("teams", List.of("dev")).jwt()).expect(202);
    upload("prod", pod).expect(202);
    upload("own", pod).expect(403);
    upload("own", job(key, "1").claim("owner", "other").jwt()).expect(401);
    upload("own", "").expect(401);
  }

  @Test
  void theTokenBuysARegistryTokenAndIsNotOneItself() {
    String jwt = job(key, "1").jwt();
    Reply reply = send("GET", "/v2/token?service=berth&scope=repository:own:pull,push", jwt);
    String bought = reply.expect(200).json().path("token").asText();

    assertThat(Token.decode(bought, 1).getString("sub")).isEqualTo("ci:alice");
    server
        .client()
        .request("POST", "/v2/own/blobs/uploads/")
        .header("Authorization", "Bearer " + bought)
        .send()
        .expect(202);
    Token.ping(server, jwt).expect(401);
  }

  @Test
  void aGroupThatMayPushReadsUnsignedImagesWithAPullOnlyToken(@TempDir Path folder)
      throws IOException {
    Path keyFile =
        Files.writeString(
            folder.resolve("cosign.pub"),
            "-----BEGIN PUBLIC KEY-----\nMCowBQYDK2VwAyEA11qYAYKxCrfVS/7TyWQHOg7hcvPapiMlrwIaaPcHURo=\n-----END PUBLIC KEY-----\n");
    String more =
        """
              - {who: [authenticated], repositories: [team], allow: [pull]}
        repositories: [{match: [team], signedby: ['%s']}]
        """;
    server.close();
    server =
        TestServer.inMemory()
            .section(SETTINGS.formatted(issuer.url()) + more.formatted(keyFile))
            .start();
    String member = job(key, "1").claim("teams", List.of("dev")).jwt();
    withToken("PUT", member, "pull,push")
        .body("{\"schemaVersion\":2,\"manifests\":[]}".getBytes(UTF_8))
        .send()
        .expect(201);
    withToken("GET", member, "pull").send().expect(200);
    withToken("GET", job(key, "1").jwt(), "pull,push").send().expectError(403, "DENIED");
  }

  @Test
  void loginsGoOnThroughARotationAndAnOutage() throws Exception {
    Key next = Key.ec();
    String old = job(key, "1").jwt();
    upload("own", old).expect(202);

    issuer.publish(next, "2");
    // Berth asks an issuer at most once in five seconds.
    Thread.sleep(5100);
    upload("own", job(next, "2").jwt()).expect(202);
    upload("own", old).expect(401);

    issuer.goDown();
    upload("own", job(next, "2").jwt()).expect(202);
  }

  @Test
  void anIssuerThatWasNeverReachedIsUnavailable() {
    issuer.status = 502;

    upload("own", job(key, "1").jwt()).expectError(503, "UNAVAILABLE");
  }

  private Token job(Key signer, String kid) {
    return issuer.token(signer, kid).claim("owner", "acme");
  }

  private Request withToken(String method, String jwt, String actions) {
    Reply bought = send("GET", "/v2/token?service=berth&scope=repository:team:" + actions, jwt);
    return server
        .client()
        .request(method, "/v2/team/manifests/1")
        .header("Authorization", "Bearer " + bought.expect(200).json().path("token").asText());
  }

  private Reply upload(String repository, String password) {
    return send("POST", "/v2/" + repository + "/blobs/uploads/", password);
  }

  private Reply send(String method, String target, String password) {
    String basic = Base64.getEncoder().encodeToString(("oidc:" + password).getBytes(UTF_8));
    return server.client().request(method, target).header("Authorization", "Basic " + basic).send();
  }
}
