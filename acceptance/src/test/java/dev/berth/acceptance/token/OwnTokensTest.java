package dev.berth.acceptance.token;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.acceptance.api.Reply;
import dev.berth.acceptance.api.TestServer;
import dev.berth.acceptance.rig.Await;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Berth's own tokens, read and checked without its code. */
class OwnTokensTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"RS256", "ES256", "ES384", "EdDSA"})
  void signsWithTheKeyThatItPublishes(String algorithm) throws IOException {
    Key key =
        Map.of("RS256", Key.RSA, "ES256", Key.ec(), "ES384", Key.ec(384), "EdDSA", Key.ed25519())
            .get(algorithm);
    try (TestServer server = start("key: '" + key.write(folder.resolve("key.pem")) + "'")) {
      String jwt = issue(server);
      String jwks = server.client().get("/auth/jwks").expect(200).text();

      assertThat(key.signed(jwt)).isTrue();
      assertThat(Token.decode(jwt, 0))
          .isEqualTo(JsonObject.of("typ", "JWT", "alg", algorithm, "kid", key.libtrust()));
      assertThat(Token.decode(jwt, 1).getValue("aud")).isEqualTo("berth");
      assertThat(new JsonObject(jwks).getJsonArray("keys"))
          .containsExactly(key.jwk().put("use", "sig").put("kid", key.libtrust()));

      // A copy is new to Berth, as a token from another replica is.
      JsonObject claims = Token.decode(jwt, 1).put("jti", "copy");
      upload(server, Token.by(key).withPayload(claims.encode())).expect(202);
      Key stranger = Key.OTHER_RSA;
      upload(server, Token.by(stranger).header("jwk", stranger.jwk()).withPayload(claims.encode()))
          .expect(401);
    }
  }

  @Test
  void aReplacedKeyEndsTheOldTokens() throws Exception {
    Path file = Key.ec().write(folder.resolve("key.pem"));
    try (TestServer server = start("key: '" + file + "'")) {
      String old = issue(server);
      upload(server, old).expect(202);

      Key next = Key.ed25519();
      next.write(file);

      Await.until("the new key signs", () -> next.signed(issue(server)));
      upload(server, old).expect(401);
    }
  }

  @Test
  void namesAKeyThatCannotSign() throws IOException {
    Path key = Key.ec().write(folder.resolve("key.pem"));
    Path other = Cert.write(folder.resolve("other.pem"), Cert.root("other", Key.ec()));
    Path weak = Key.rsa(1024).write(folder.resolve("weak.pem"));

    assertThatThrownBy(() -> start("key: '%s', certificate: '%s'".formatted(key, other)).close())
        .hasMessageContainingAll(key.toString(), "does not match", other.toString());
    assertThatThrownBy(() -> start("key: '" + weak + "'").close())
        .hasMessageContainingAll(weak.toString(), "2048");
  }

  /** Lets anyone push to {@code app}, and nowhere else. */
  static TestServer start(String keys) {
    String access = "access: [{who: [anyone], repositories: [app], allow: [pull, push]}]";
    return TestServer.inMemory().section("auth: {builtin: {" + keys + ", " + access + "}}").start();
  }

  static String issue(TestServer server) {
    String scopes = "scope=repository:app:pull,push&scope=repository:other:pull,push";
    Reply reply = server.client().get("/v2/token?service=berth&" + scopes).expect(200);
    return reply.json().path("token").asText();
  }

  private static Reply upload(TestServer server, String jwt) {
    return server
        .client()
        .request("POST", "/v2/app/blobs/uploads/")
        .header("Authorization", "Bearer " + jwt)
        .send();
  }
}
