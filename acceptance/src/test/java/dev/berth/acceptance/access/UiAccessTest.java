package dev.berth.acceptance.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.api.Client;
import dev.berth.acceptance.api.Reply;
import dev.berth.acceptance.api.Tab;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Who may see and delete what through {@code /ui/api/}, under the built-in server's rules. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class UiAccessTest {
  private static final String RULES =
      """
      access:
        - {who: [anyone], repositories: ["public/**"], allow: [pull]}
        - {who: ["user:admin"], repositories: ["**"], allow: [pull, push, delete]}
        - {who: ["user:dev"], repositories: ["team/**"], allow: [pull, push]}
        - {who: ["user:janitor"], repositories: ["team/**"], allow: [pull, delete]}
        - {who: ["user:janitor"], repositories: ["secret/**"], allow: [delete]}
      """;

  private GuardedServer server;
  private int pushed;

  @BeforeAll
  void start(@TempDir Path folder) throws IOException {
    server =
        GuardedServer.start(
            folder, "", GuardedServer.builtin(folder, RULES, "admin", "dev", "janitor"));
    List.of("public/app", "team/app", "secret/app").forEach(server.user("admin")::pushImage);
  }

  @AfterAll
  void stop() {
    server.close();
  }

  @ParameterizedTest
  @CsvSource({
    "'',      public, 200, 403",
    "'',      team,   404, 404",
    "dev,     public, 200, 403",
    "dev,     team,   200, 403",
    "dev,     secret, 404, 404",
    "janitor, team,   200, 200",
    "janitor, secret, 404, 404",
    "admin,   secret, 200, 200"
  })
  void theRulesDecideEachRoute(String user, String space, int read, int delete) {
    Tab tab = tab(user);
    for (String route : List.of("tag?tag=1&", "repository?")) {
      String repo = space + "/row" + pushed++;
      server.user("admin").pushImage(repo);
      Reply tags = tab.get("tags?repository=" + repo).expect(read);
      tab.get("image?reference=1&repository=" + repo).expect(read);
      if (read == 200) {
        assertThat(tags.json().path("deleteRefusal").isTextual()).isEqualTo(delete != 200);
      }
      assertThat(tab.get("repositories").expect(200).text().contains(space + "/"))
          .isEqualTo(read == 200);
      assertThat(tab.get("storage").expect(200).text().contains(space + "/"))
          .isEqualTo(read == 200);

      tab.delete(route + "repository=" + repo).expect(delete);
      server.user("admin").get("/v2/" + repo + "/manifests/1").expect(delete == 200 ? 404 : 200);
    }
  }

  @ParameterizedTest
  @CsvSource({"GET, tags?", "GET, image?reference=1&", "DELETE, tag?tag=1&", "DELETE, repository?"})
  void aHiddenRepositoryLooksLikeAMissingOne(String method, String route) {
    Tab dev = tab("dev");
    List<String> replies =
        Stream.of("secret/app", "secret/none")
            .map(
                repo ->
                    dev.request(method, route + "repository=" + repo)
                        .header("X-Berth-UI", 1)
                        .send()
                        .expectError(404, "NAME_UNKNOWN")
                        .text()
                        .replace(repo, "NAME"))
            .toList();
    assertThat(replies.get(0)).isEqualTo(replies.get(1));
  }

  @Test
  void aChangeFromAnotherSiteIsRefused() {
    Tab admin = tab("admin");
    for (String route :
        List.of("tag?tag=1&repository=team/app", "repository?repository=team/app", "session")) {
      admin.request("DELETE", route).send().expectError(403, "DENIED");
      admin
          .request("DELETE", route)
          .header("X-Berth-UI", 1)
          .header("Sec-Fetch-Site", "same-site")
          .send()
          .expect(403);
      admin.request("OPTIONS", route).send().expect(405);
    }
    admin.request("POST", "session").send().expect(403);
    admin.get("repository?repository=team/app").expect(405);
    server.user("admin").get("/v2/team/app/manifests/1").expect(200);
  }

  @Test
  void aSessionIsNoLoginForTheRegistryApi() {
    String cookie = tab("admin").cookie();
    server.anonymous().with("Cookie", cookie).tags("team/app").expect(401);
    server.anonymous().bearing(cookie.split("=", 2)[1]).tags("team/app").expect(401);
    String token = server.user("admin").token("repository:team/app:pull");
    new Tab(client(), "berth-session=" + token).get("repositories").expect(401);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "tags",
        "tags?repository=UPPER",
        "tags?repository=team/app&sort=colour",
        "tags?repository=team/app&order=up",
        "repositories?page=0",
        "repositories?page=x",
        "repositories?q=%zz",
        "image?repository=team/app",
        "image?repository=team/app&reference=sha256:0"
      })
  void aMalformedQueryIs400(String route) {
    tab("admin").get(route).expectError(400);
  }

  private Tab tab(String user) {
    Tab tab = new Tab(client());
    return user.isEmpty() ? tab : tab.logIn(user, Users.password(user));
  }

  private Client client() {
    return server.anonymous().client();
  }
}
