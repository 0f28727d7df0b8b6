package dev.berth.acceptance.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.api.Content;
import dev.berth.acceptance.api.Manifest;
import dev.berth.acceptance.api.Reply;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class RulesTest {
  private static final String RULES =
      """
      groups: {dev: [alice, bob]}
      access:
        - {who: ["user:admin"], repositories: ["**"], allow: [pull, push, delete]}
        - {who: [anyone], repositories: ["public/**"], allow: [pull]}
        - {who: ["group:dev", "user:ci-*"], repositories: ["team/*"], allow: [pull, push]}
        - {who: [authenticated], repositories: ["home/${user}/**", "re:scratch/${user}-[0-9]+"], allow: [pull, push]}
        - {who: ["user:bob"], repositories: ["re:.*/prod-.*"], deny: [push]}
      """;
  private static final String[] USERS = {
    "admin",
    "alice",
    "bob",
    "eve",
    "ci-1",
    "dev",
    "a.b",
    "*",
    "**",
    ".*",
    "x|alice",
    "alice/sub",
    "Alice",
    "${user}",
    "a\\E.*",
    "zoë"
  };

  private GuardedServer server;
  private Caller admin;

  @BeforeAll
  void start(@TempDir Path folder) throws IOException {
    server = GuardedServer.start(folder, "", GuardedServer.builtin(folder, RULES, USERS));
    admin = server.user("admin");
    for (String repo :
        "a/1 home/eve/1 public/1 public/2 secret/1 secret/2 secret/3 team/1 z/1".split(" ", -1)) {
      admin.pushImage(repo);
    }
  }

  @AfterAll
  void stop() {
    server.close();
  }

  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
          alice,     team/app,           202
          ci-1,      team/app,           202
          eve,       team/app,           403
          dev,       team/app,           403
          Alice,     team/app,           403
          alice,     team/app/deeper,    403
          alice,     teammate/app,       403
          alice,     team/prod-db,       202
          bob,       team/prod-db,       403
          bob,       home/bob/prod-db,   403
          alice,     home/alice/a/b,     202
          alice,     home/alice2/a,      403
          alice,     scratch/alice-1,    202
          alice,     scratch/alice-1x,   403
          a.b,       home/a.b/app,       202
          a.b,       home/axb/app,       403
          a.b,       scratch/axb-1,      403
          *,         home/alice/app,     403
          **,        home/alice/app,     403
          .*,        scratch/alice-1,    403
          x|alice,   scratch/alice-1,    403
          a\\E.*,    scratch/alice-1,    403
          alice/sub, home/alice/sub/app, 403
          Alice,     home/alice/app,     403
          ${user},   home/user/app,      403
          zoë,       home/zo/app,        403
          """)
  void pushFollowsGroupsPatternsAndDeny(String user, String repo, int status) {
    server.user(user).startUpload(repo).expect(status);
    Caller withToken = server.user(user).withToken("repository:" + repo + ":*");
    withToken.startUpload(repo).expect(status == 403 ? 401 : status);
  }

  @Test
  void theCatalogShowsOnlyWhatTheCallerMayPull() {
    Caller anonymous = server.anonymous().withToken("registry:catalog:*");
    for (int size : new int[] {1, 2, 3, 100}) {
      assertThat(catalog(anonymous, size)).containsExactly("public/1", "public/2");
      assertThat(catalog(server.user("eve"), size))
          .containsExactly("home/eve/1", "public/1", "public/2");
      assertThat(catalog(server.user("bob").withToken("registry:catalog:*"), size))
          .containsExactly("public/1", "public/2", "team/1");
      assertThat(catalog(admin, size)).hasSize(9);
    }
  }

  /** Follows the links, which must name no hidden repository and lead to no empty page. */
  private static List<String> catalog(Caller caller, int size) {
    Reply page = caller.get("/v2/_catalog?n=" + size).expect(200);
    var names = new ArrayList<>(page.strings("repositories"));
    while (!page.headers("Link").isEmpty()) {
      assertThat(page.strings("repositories")).hasSize(size);
      assertThat(page.nextPage().replace("%2F", "/"))
          .contains("last=" + names.get(names.size() - 1));
      page = caller.get(page.nextPage()).expect(200);
      assertThat(page.strings("repositories")).isNotEmpty();
      names.addAll(page.strings("repositories"));
    }
    return names;
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "&from=secret/1", "&from=public/1", "&from=public/1&from=secret/1"})
  void aMountCannotReachAHiddenBlob(String from) {
    Content hidden = admin.pushBlob("secret/1", Content.layer(32));
    Caller eve = server.user("eve");
    for (Caller caller :
        List.of(eve, eve.withToken("repository:home/eve/1:*", "repository:secret/1:pull"))) {
      mount(caller, hidden, from).expect(202);
      eve.get("/v2/home/eve/1/blobs/" + hidden.digest()).expectError(404, "BLOB_UNKNOWN");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "&from=public/1"})
  void aMountReachesAReadableBlob(String from) {
    Content shared = admin.pushBlob("a/1", Content.layer(32));
    admin.pushBlob("public/1", shared);

    mount(server.user("eve"), shared, from).expect(201);
    server.user("eve").get("/v2/home/eve/1/blobs/" + shared.digest()).expectContent(shared);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "&from=secret/1"})
  void aMountStaysWithinTheToken(String from) {
    Content hidden = admin.pushBlob("secret/1", Content.layer(32));

    mount(admin.withToken("repository:home/eve/1:*"), hidden, from).expect(202);
    mount(admin.withToken("repository:home/eve/1:*", "repository:secret/1:pull"), hidden, from)
        .expect(201);
  }

  @Test
  void aManifestCannotBorrowHiddenContent() {
    Caller eve = server.user("eve");
    Content config = admin.pushBlob("secret/1", Content.config());
    Content image = Manifest.image(config).build();
    admin.putManifest("secret/1", "2", image).expect(201);

    eve.putManifest("home/eve/1", "2", image).expectError(400, "MANIFEST_BLOB_UNKNOWN");
    eve.putManifest("home/eve/1", "2", Manifest.index(image).build()).expectError(400);
    eve.get("/v2/home/eve/1/manifests/" + image.digest()).expect(404);
    eve.get("/v2/public/1/blobs/" + config.digest()).expect(404);
  }

  @Test
  void anUploadCannotBeReachedThroughAnotherRepository() {
    String upload = admin.startUpload("secret/1").expect(202).location();

    server.user("eve").get(upload.replace("secret/1", "home/eve/1")).expect(404);
  }

  @Test
  void aHiddenRepositoryLooksLikeAMissingOne() {
    Caller eve = server.user("eve");

    assertThat(eve.tags("secret/1").expect(403).text())
        .isEqualTo(eve.tags("secret/9").expect(403).text().replace("secret/9", "secret/1"));
  }

  @Test
  void noListLetsUsersDoEverythingAndAnEmptyOneNothing(@TempDir Path folder) throws IOException {
    try (var open = GuardedServer.start(folder, "", GuardedServer.builtin(folder, "", "alice"))) {
      open.user("alice").pushImage("any/app");
      open.anonymous().withToken("repository:any/app:pull").tags("any/app").expect(401);
    }
    try (var shut = GuardedServer.start(folder, "", GuardedServer.builtin("access: []"))) {
      shut.user("alice").tags("any/app").expect(403);
    }
  }

  private static Reply mount(Caller caller, Content blob, String from) {
    return caller
        .request("POST", "/v2/home/eve/1/blobs/uploads/?mount=" + blob.digest() + from)
        .send();
  }
}
