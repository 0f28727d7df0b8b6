package dev.berth.acceptance.password;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.api.Request;
import dev.berth.acceptance.api.Tab;
import dev.berth.acceptance.api.TestServer;
import dev.berth.acceptance.rig.Programs;
import java.nio.file.Path;
import java.util.Base64;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PasswordsOverHttpTest {
  private static final String LDAP =
      """
      auth:
        builtin:
          ldap:
            url: %s
            starttls: true
            ca: '%s'
            binddn: cn=search,dc=test
            bindpassword: search-secret
            basedn: ou=people,dc=test
            userfilter: "(uid=${user})"
            groupbasedn: ou=groups,dc=test
            groupfilter: "(member=${dn})"
          access:
            - {who: ["group:dev"], repositories: ["team/**"], allow: [pull, push]}
            - {who: [authenticated], repositories: ["open/**"], allow: [pull, push]}
            - {who: ["user:bob"], repositories: ["open/**"], deny: [push]}
      """;

  @TempDir Path folder;

  @Test
  void ldapGroupsAndDenyRulesDecideAPush() throws Exception {
    try (var slapd = new Slapd(folder);
        TestServer server = ldapServer(slapd)) {
      push(server, "team/app", "alice:alice-secret").send().expect(202);
      push(server, "team/app", "alice:").send().expectError(401, "UNAUTHORIZED");
      push(server, "team/app", "dave:dave-secret").send().expectError(403, "DENIED");
      push(server, "open/app", "dave:dave-secret").send().expect(202);
      for (String bob : new String[] {"bob", "BOB", " bob ", "ｂob"}) {
        push(server, "open/app", bob + ":bob-secret").send().expectError(403, "DENIED");
      }
    }
  }

  @Test
  void aSessionEndsWhenItsUserLeavesTheDirectory() throws Exception {
    try (var slapd = new Slapd(folder);
        TestServer server = ldapServer(slapd)) {
      Tab alice = new Tab(server.client()).logIn("ALICE", "alice-secret");
      Tab bob = new Tab(server.client()).logIn("bob", "bob-secret");
      assertThat(bob.user()).isEqualTo("bob");

      slapd.remove("uid=bob,ou=people,dc=test");
      bob.get("repositories").expect(401);
      assertThat(alice.user()).isEqualTo("alice");
      slapd.stop();
      alice.get("session").expect(503).expectNoHeader("Set-Cookie");
    }
  }

  @Test
  void anLdapOutageIsNoFailedLoginAndPasses() throws Exception {
    try (var slapd = new Slapd(folder);
        TestServer server = ldapServer(slapd)) {
      push(server, "open/app", "alice:alice-secret").send().expect(202);
      slapd.stop();
      push(server, "open/app", "alice:alice-secret").send().expect(202);
      for (int i = 0; i < 12; i++) {
        push(server, "open/app", "dave:try" + i).send().expectError(503, "UNAVAILABLE");
      }
      slapd.start();
      push(server, "open/app", "dave:dave-secret").send().expect(202);
    }
  }

  @Test
  void aGuesserBehindAProxyIsThrottledAlone() throws Exception {
    Programs.require("htpasswd");
    Path file = folder.resolve("users");
    Programs.HOST.run("htpasswd", "-cbB", file.toString(), "alice", "a:b c");
    Programs.HOST.run("htpasswd", "-bm", file.toString(), "old", "md5");
    try (TestServer server =
        TestServer.inMemory()
            .http("trustedproxies: [127.0.0.1/32]")
            .section("auth: {htpasswd: {realm: test, path: '" + file + "'}}")
            .start()) {
      push(server, "app", "old:md5").send().expect(401);
      assertThat(push(server, "app", "nobody:x").send().expect(401).text())
          .isEqualTo(push(server, "app", "alice:x").send().expect(401).text());
      for (int i = 0; i < 10; i++) {
        push(server, "app", "alice:" + i).header("X-Forwarded-For", "192.0.2.1").send().expect(401);
      }
      push(server, "app", "alice:a:b c").header("X-Forwarded-For", "192.0.2.2").send().expect(202);
      push(server, "app", "alice:a:b c")
          .header("X-Forwarded-For", "192.0.2.1")
          .send()
          .expectError(429, "TOOMANYREQUESTS");
    }
  }

  private static TestServer ldapServer(Slapd slapd) {
    return TestServer.inMemory().section(LDAP.formatted(slapd.url(), slapd.file("ca.crt"))).start();
  }

  private static Request push(TestServer server, String repo, String credentials) {
    String encoded = Base64.getEncoder().encodeToString(credentials.getBytes(UTF_8));
    return server
        .client()
        .request("POST", "/v2/" + repo + "/blobs/uploads/")
        .header("Authorization", "Basic " + encoded);
  }
}
