package dev.berth.acceptance.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.api.Reply;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Access goes by the full name, however the repository was asked for. */
class UpstreamAccessTest {
  private static final String CHALLENGE = "WWW-Authenticate";

  private static UpstreamFixture upstreams;
  private static Caller berth;

  @BeforeAll
  static void start() throws IOException {
    upstreams = new UpstreamFixture();
    berth =
        upstreams.berth(
            builtin(
                """
                {who: [anyone], repositories: ["docker.io/**"], allow: [pull]},
                {who: [anyone], repositories: ["docker.io/banned/*", "corp.example_5000/team/*"], deny: [pull]},
                {who: ["user:alice"], repositories: ["team/*", "banned/*", "corp.example_5000/**"], allow: [pull, push]}
                """));
    berth.as("alice").pushImage("team/app");
    berth.as("alice").pushImage("team/hid");
  }

  private static String builtin(String rules) {
    String hash = Users.hash(Users.password("alice"));
    return "auth: {builtin: {users: {alice: '%s', bob: '%s'}, access: [%s]}}"
        .formatted(hash, Users.hash(Users.password("bob")), rules.replace('\n', ' '));
  }

  @AfterAll
  static void stop() {
    upstreams.close();
  }

  private static Caller caller(String who) {
    return who.equals("anyone") ? berth : berth.as(who);
  }

  private static Reply pull(Caller caller, String name, String ns) {
    return caller.get("/v2/" + name + "/manifests/1?ns=" + ns);
  }

  private static String scope(String name) {
    return "repository:" + name + ":pull";
  }

  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
          anyone, docker.io/alpine,           '',                200
          anyone, library/alpine,             '',                200
          anyone, alpine,                     docker.io,         200
          anyone, team/app,                   docker.io,         200
          anyone, team/app,                   '',                401
          bob,    team/app,                   '',                403
          alice,  team/app,                   '',                200
          anyone, alpine,                     corp.example:5000, 401
          bob,    corp.example_5000/alpine,   '',                403
          alice,  alpine,                     corp.example:5000, 200
          alice,  team/app,                   corp.example:5000, 403
          alice,  docker.io/banned/app,       '',                403
          alice,  banned/app,                 docker.io,         403
          alice,  banned/app,                 '',                404
          """)
  void theRulesSeeTheFullName(String who, String name, String ns, int status) {
    pull(caller(who), name, ns).expect(status);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"alpine", "library/alpine", "docker.io/alpine", "docker.io/library/alpine"})
  void aTokenForTheNameAsTypedWorks(String name) {
    pull(berth.withToken(scope(name)), name, "").expect(200);
  }

  @Test
  void theChallengeNamesTheFullName() {
    assertThat(pull(berth, "alpine", "corp.example:5000").header(CHALLENGE))
        .contains("scope=\"" + scope("corp.example_5000/alpine") + "\"");
  }

  @Test
  void aTokenOpensOnlyItsOwnOfTwoRepositoriesWithOneName() {
    Caller forLocal = berth.as("alice").withToken(scope("team/app"));
    Caller forCached = berth.as("alice").withToken(scope("docker.io/team/app"));

    pull(forLocal, "team/app", "").expect(200);
    pull(forLocal, "team/app", "docker.io").expect(401);
    pull(forCached, "team/app", "docker.io").expect(200);
    pull(forCached, "team/app", "").expect(401);
  }

  @ParameterizedTest
  @ValueSource(strings = {"manifests/1", "tags/list", "blobs/$DIGEST", "referrers/$DIGEST"})
  void aPrivateRepositoryLooksLikeNone(String route) {
    String rest = "/" + route.replace("$DIGEST", upstreams.onHub.digest());
    Caller withToken = berth.withToken(scope("team/hid"), scope("team/not"));
    for (Caller caller : List.of(berth, berth.as("bob"), withToken, berth.bearing("junk"))) {
      Reply present = caller.get("/v2/team/hid" + rest);
      Reply absent = caller.get("/v2/team/not" + rest);

      assertThat(present.status()).isIn(401, 403);
      assertThat(seen(absent).replace("team/not", "team/hid")).isEqualTo(seen(present));
    }
    assertThat(berth.get("/v2/token?scope=" + scope("team/hid")).json().path("scope").asText())
        .isEqualTo(scope("docker.io/team/hid"));
  }

  private static String seen(Reply reply) {
    return reply.status() + " " + reply.headers(CHALLENGE) + " " + reply.text();
  }

  @Test
  void anOutsideTokenMustHoldTheFullName() {
    Caller issuer =
        upstreams.start(builtin("{who: [anyone], repositories: ['**'], allow: [pull]}"));
    Caller guarded =
        upstreams.berth(
            "auth: {token: {realm: 'https://auth.example', service: berth, issuer: berth, jwks: 'http://%s/auth/jwks'}}"
                .formatted(issuer.client().authority()));
    Caller typed = guarded.bearing(issuer.token(scope("library/alpine")));
    Caller full = guarded.bearing(issuer.token(scope("docker.io/library/alpine")));

    assertThat(pull(guarded, "library/alpine", "").expect(401).header(CHALLENGE))
        .contains(scope("library/alpine") + " " + scope("docker.io/library/alpine"));
    pull(typed, "library/alpine", "").expect(404);
    pull(typed, "library/alpine", "docker.io").expect(401);
    pull(full, "library/alpine", "").expect(200);
    pull(full, "alpine", "docker.io").expect(200);
  }

  @Test
  void htpasswdGuardsEveryWayIn(@TempDir Path folder) throws IOException {
    Path users = Users.write(folder.resolve("users"), Users.htpasswd("alice"));
    Caller guarded = upstreams.berth("auth: {htpasswd: {realm: r, path: '" + users + "'}}");

    for (String ns : List.of("", "docker.io")) {
      pull(guarded.as("alice"), "alpine", ns).expect(200);
      pull(guarded, "alpine", ns).expect(401);
      pull(guarded.as("alice", "wrong"), "docker.io/alpine", ns).expect(401);
    }
  }
}
