package dev.berth.acceptance.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.api.Reply;
import dev.berth.acceptance.rig.Await;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReloadTest {
  private static final Duration PROMISED = Duration.ofSeconds(5);
  private static final String SCOPE = "repository:team/app:pull,push";
  private static final String RULES =
      """
      access:
        - {who: ["group:dev"], repositories: ["team/**"], allow: [%s]}
      """;

  /** Kept, since a new salt would count as a new password. */
  private static final Map<String, String> HASHES = new TreeMap<>();

  @TempDir Path folder;

  @Test
  void htpasswdChangesEndPasswordsTokensAndRefreshTokens() throws Exception {
    String kept = Users.htpasswd("carol");
    Path users = Users.write(folder.resolve("users"), Users.htpasswd("alice", "bob") + kept);
    try (var server = GuardedServer.start(folder, "", GuardedServer.builtin(""))) {
      Caller nobody = server.anonymous();
      Caller bobsToken = server.user("bob").withToken(SCOPE);
      bobsToken.startUpload("team/app").expect(202);
      String alices = server.user("alice").refreshToken();
      String bobs = server.user("bob").refreshToken();
      String carols = server.user("carol").refreshToken();

      Users.write(users, Users.line("alice", "changed") + Users.htpasswd("dave") + kept);

      inForce(401, () -> server.user("bob").get("/v2/"));
      bobsToken.startUpload("team/app").expect(401);
      server.user("alice").get("/v2/").expect(401);
      nobody.as("alice", "changed").get("/v2/").expect(200);
      server.user("dave").get("/v2/").expect(200);
      nobody.refresh(alices, SCOPE).expect(401);
      nobody.refresh(bobs, SCOPE).expect(401);
      nobody.refresh(carols, SCOPE).expect(200);
    }
  }

  @Test
  void configChangesReachTokensThatAreAlreadyOut() throws Exception {
    String auth = inline("alice, bob", "pull, push", "alice", "bob", "carol");
    try (var server = GuardedServer.start(folder, "", auth)) {
      server.user("alice").pushImage("team/app");
      Caller alice = server.user("alice").withToken(SCOPE);
      Caller bob = server.user("bob").withToken(SCOPE);
      bob.tags("team/app").expect(200);
      String carols = server.user("carol").refreshToken();

      server.reconfigure(inline("alice, dave", "pull", "alice", "bob", "dave"));

      inForce(403, () -> bob.tags("team/app"));
      alice.startUpload("team/app").expect(403);
      alice.tags("team/app").expect(200);
      server.user("dave").tags("team/app").expect(200);
      server.user("carol").get("/v2/").expect(401);
      server.anonymous().refresh(carols, SCOPE).expect(401);
    }
  }

  @Test
  void theHtpasswdModeReloadsToo() throws Exception {
    Path users = Users.write(folder.resolve("users"), Users.htpasswd("alice"));
    try (var server = GuardedServer.start(folder, "", "htpasswd: {realm: r, path: $DIR/users}")) {
      server.user("alice").get("/v2/").expect(200);

      Users.write(users, Users.htpasswd("bob"));

      inForce(401, () -> server.user("alice").get("/v2/"));
      server.user("bob").get("/v2/").expect(200);
    }
  }

  private static String inline(String members, String actions, String... users) {
    var entries = new StringJoiner(", ", "users: {", "}\n");
    for (String user : users) {
      entries.add(user + ": '" + HASHES.computeIfAbsent(Users.password(user), Users::hash) + "'");
    }
    String groups = "groups: {dev: [" + members + "]}\n";
    return "builtin:\n" + (entries + groups + RULES.formatted(actions)).indent(2);
  }

  private static void inForce(int status, Supplier<Reply> request) throws Exception {
    Instant changed = Instant.now();
    Await.until("the reply is " + status, () -> request.get().status() == status);
    assertThat(Duration.between(changed, Instant.now())).isLessThan(PROMISED);
  }
}
