package dev.berth.acceptance.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.api.Reply;
import dev.berth.acceptance.api.Tab;
import dev.berth.acceptance.rig.Await;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.KeyPairGenerator;
import java.util.Base64;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How a session of a user with a local password begins, travels and ends. */
class UiSessionTest {
  private static final String HTPASSWD = "htpasswd: {realm: test, path: $DIR/users}";
  private static final String BUILTIN = "builtin: {htpasswd: $DIR/users, key: $DIR/token.key}";

  @TempDir Path folder;

  @BeforeEach
  void writeUsersAndKey() throws Exception {
    Users.write(folder.resolve("users"), Users.htpasswd("alice", "bob", "carol"));
    byte[] key = KeyPairGenerator.getInstance("EC").generateKeyPair().getPrivate().getEncoded();
    Files.writeString(
        folder.resolve("token.key"),
        "-----BEGIN PRIVATE KEY-----\n%s\n-----END PRIVATE KEY-----\n"
            .formatted(Base64.getMimeEncoder().encodeToString(key)));
  }

  @ParameterizedTest
  @ValueSource(strings = {HTPASSWD, BUILTIN})
  void aSessionWorksOnAnotherReplicaUntilItsUserChanges(String auth) throws Exception {
    try (var one = GuardedServer.start(folder, "", auth);
        var two = GuardedServer.start(folder, "", auth)) {
      Tab stranger = new Tab(one.anonymous().client());
      assertThat(stranger.get("session").json().path("required").asBoolean()).isTrue();
      stranger.get("repositories").expect(401).expectNoHeader("WWW-Authenticate");
      stranger.tryLogIn("alice", "wrong").expect(401).expectNoHeader("Set-Cookie");
      List<Tab> moved =
          Stream.of("alice", "bob", "carol")
              .map(user -> stranger.logIn(user, Users.password(user)).cookie())
              .map(cookie -> new Tab(two.anonymous().client(), cookie))
              .toList();
      assertThat(moved).map(Tab::user).containsExactly("alice", "bob", "carol");

      String alice = Files.readAllLines(folder.resolve("users")).get(0);
      Users.write(folder.resolve("users"), alice + "\n" + Users.line("bob", "another"));
      Await.until("carol is gone", () -> moved.get(2).get("repositories").status() == 401);
      moved.get(1).get("repositories").expect(401);
      assertThat(moved.get(1).get("session").expect(200).header("Set-Cookie"))
          .contains("Max-Age=0");
      moved.get(0).get("repositories").expect(200);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {HTPASSWD, BUILTIN})
  void theCookieIsGuardedAndGuessesAreThrottled(String auth) throws Exception {
    try (var server = GuardedServer.start(folder, "host: 'https://registry.test'", auth)) {
      Tab tab = new Tab(server.anonymous().client());
      Reply login = tab.tryLogIn("alice", Users.password("alice")).expect(200);
      assertThat(login.header("Set-Cookie"))
          .endsWith("; Max-Age=28800; HttpOnly; SameSite=Strict; Secure");
      assertThat(login.json().path("registry").asText()).isEqualTo("registry.test");

      Tab alice = tab.logIn("alice", Users.password("alice"));
      for (String damaged :
          List.of(
              alice.cookie().replace("~", "~AAAA"),
              alice.cookie().replaceFirst("=(YWxpY2U\\.)?", "=Ym9i."),
              "berth-session=~",
              "berth-session=!.~")) {
        new Tab(tab.client(), damaged).get("repositories").expectError(401);
      }
      assertThat(alice.delete("session").expect(200).header("Set-Cookie")).contains("=; Max-Age=0");

      assertThat(
              IntStream.range(0, 100)
                  .anyMatch(n -> tab.tryLogIn("bob", "guess" + n).status() == 429))
          .isTrue();
    }
  }

  @Test
  void aSessionFollowsTheRules() throws Exception {
    String rule = "access: [{who: [authenticated], repositories: [%s], allow: [pull, push]}]";
    try (var server =
        GuardedServer.start(folder, "", GuardedServer.builtin(rule.formatted("a, b")))) {
      server.user("alice").pushImage("a");
      server.user("alice").pushImage("b");
      Tab alice = new Tab(server.anonymous().client()).logIn("alice", Users.password("alice"));
      assertThat(alice.repositories()).containsExactly("a", "b");

      server.reconfigure(GuardedServer.builtin(rule.formatted("b")));
      Await.until("a is hidden", () -> alice.repositories().equals(List.of("b")));
    }
  }

  @Test
  void onlyTheServersUserMayReadTheStoredSecret() throws Exception {
    try (var server = GuardedServer.start(folder, "", HTPASSWD)) {
      Tab alice = new Tab(server.anonymous().client()).logIn("alice", Users.password("alice"));

      Path secret = folder.resolve("store/docker/registry/v2/_berth/session-secret");
      assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(secret)))
          .isEqualTo("rw-------");
      alice
          .request("GET", "repositories")
          .header("X-Forwarded-For", "192.0.2.1")
          .send()
          .expect(200);
    }
  }
}
