package dev.berth.acceptance.token;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.api.Tab;
import dev.berth.acceptance.api.TestServer;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Logging in to the web pages with somebody else's token. */
class UiTokenLoginTest {
  private final Key key = Key.ec();

  @Test
  void anOidcSessionLastsNoLongerThanItsToken() throws IOException {
    String settings =
        "auth: {builtin: {oidc: [{name: ci, issuer: '%s', audience: berth, claims: {owner: acme}}], access: []}}";
    try (var issuer = new LocalIssuer(key, "1");
        var server = TestServer.inMemory().section(settings.formatted(issuer.url())).start()) {
      Tab tab = new Tab(server.client());
      Token token = issuer.token(key, "1").claim("owner", "acme").time("exp", 200);

      assertThat(tab.logIn("", token.jwt()).user()).isEqualTo("ci:alice");
      assertThat(tab.tryLogIn("", token.jwt()).header("Set-Cookie"))
          .containsPattern("Max-Age=[12]\\d\\d;");
      tab.tryLogIn("", token.claim("owner", "other").jwt()).expect(401);
    }
  }

  @Test
  void anOutsideTokenShowsWhatItMayPullAndTheCatalogScopeAddsNothing(@TempDir Path folder)
      throws IOException {
    try (var open = TestServer.onDirectory(folder.resolve("store")).start()) {
      open.client().repo("mine").pushImage("1");
      open.client().repo("theirs").pushImage("1");
    }
    Path jwks = Files.writeString(folder.resolve("jwks.json"), Key.jwks(key.jwk().put("kid", "1")));
    try (var server =
        TestServer.onDirectory(folder.resolve("store"))
            .section(Token.settings("jwks: '%s'".formatted(jwks)))
            .start()) {
      Tab tab = new Tab(server.client());
      tab.get("repositories").expect(401);
      tab.tryLogIn("", Token.by(Key.ec()).kid("1").jwt()).expect(401);
      assertThat(tab.logIn("", Token.by(key).kid("1").jwt()).repositories()).isEmpty();

      var pull = JsonObject.of("type", "repository", "name", "mine", "actions", List.of("pull"));
      Tab reader = tab.logIn("", Token.by(key).kid("1").claim("access", List.of(pull)).jwt());
      assertThat(reader.repositories()).containsExactly("mine");
      reader.get("tags?repository=theirs").expect(404);
      reader.delete("repository?repository=mine").expect(403);

      Files.delete(folder.resolve("store/docker/registry/v2/_berth/session-secret"));
      reader.get("repositories").expect(401);
    }
  }
}
