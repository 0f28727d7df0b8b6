package dev.berth.acceptance.api;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Setting, listing and deleting tags. */
interface TagCases extends Cases {
  @Test
  default void tagsAreListedInAsciiOrder() {
    Repo repo = newRepo();
    repo.pushImage("v10", "v1.0", "b", "_x", "v1", "B", "9", "v1-rc");

    Reply list = listTags(repo, "").expect(200).expectHeader("Content-Type", "application/json");

    assertThat(list.expectNoHeader("Link").json().path("name").asText()).isEqualTo(repo.name());
    assertThat(list.strings("tags"))
        .containsExactly("9", "B", "_x", "b", "v1", "v1-rc", "v1.0", "v10");
  }

  @Test
  default void tagListOfAnUnknownRepositoryIs404() {
    Repo parent = newRepo();
    listTags(parent, "").expectError(404, "NAME_UNKNOWN");

    client().repo(parent.name() + "/child").pushImage("v1");
    listTags(parent, "").expectError(404, "NAME_UNKNOWN");
  }

  @ParameterizedTest
  @CsvSource({
    "last=b, c d, false",
    "last=bb, c d, false",
    "last=d, '', false",
    "last=, a b c d, false",
    "n=0, '', false",
    "n=3, a b c, true",
    "n=4, a b c d, false",
    "n=1000, a b c d, false",
    "n=5000, a b c d, false",
    "n=1&last=b, c, true",
    "n=2&last=b, c d, false"
  })
  default void tagPageLinksOnlyWhenMoreFollow(String query, String tags, boolean more) {
    Repo repo = newRepo();
    repo.pushImage("a", "b", "c", "d");

    Reply page = listTags(repo, "?" + query).expect(200);

    assertThat(String.join(" ", page.strings("tags"))).isEqualTo(tags);
    assertThat(page.headers("Link")).hasSize(more ? 1 : 0);
  }

  @Test
  default void followingLinksListsEveryTagOnce() {
    Repo repo = newRepo();
    repo.pushImage("a", "b", "c", "d", "e");

    Reply first = listTags(repo, "?n=2");
    Reply second = client().get(first.nextPage());
    Reply third = client().get(second.nextPage()).expectNoHeader("Link");

    assertThat(Stream.of(first, second, third).map(page -> page.strings("tags")))
        .containsExactly(List.of("a", "b"), List.of("c", "d"), List.of("e"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"-1", "many", "1.5", "0x10"})
  default void malformedPageSizeIs400(String n) {
    Repo repo = newRepo();
    repo.pushImage("a");

    listTags(repo, "?n=" + n).expectError(400, "PAGINATION_NUMBER_INVALID");
    client().get("/v2/_catalog?n=" + n).expectError(400, "PAGINATION_NUMBER_INVALID");
  }

  @Test
  default void movedTagServesTheNewImageAtOnce() {
    Repo repo = newRepo();
    Content first = repo.pushImage("latest");
    Content second = repo.pushImage();

    for (Content image : List.of(second, first, second, first, second)) {
      repo.putManifest("latest", image).expect(201);
      repo.getManifest("latest").expectContent(image);
    }
    repo.getManifest(first.digest()).expectContent(first);
  }

  @Test
  default void deletingATagRemovesOnlyThatTag() {
    Repo repo = newRepo();
    Content image = repo.pushImage("v1", "v1.0", "v10");
    repo.getManifest("v1").expect(200);

    client().delete(repo.manifestPath("v1")).expect(202);

    client().head(repo.manifestPath("v1")).expect(404);
    assertThat(repo.tags()).containsExactly("v1.0", "v10");
    repo.getManifest(image.digest()).expectContent(image);
  }

  @Test
  default void tagListIsAnEmptyArrayWhenNoneRemain() {
    Repo repo = newRepo();
    repo.pushImage("v1");

    client().delete(repo.manifestPath("v1")).expect(202);

    assertThat(repo.tags()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {".hidden", "-dash", "a+b", "a%20b", "%2e%2e", "caf%C3%A9", "a%0Ab"})
  default void malformedTagIsRefusedOnPutAndUnknownOnGet(String tag) {
    Repo repo = newRepo();

    repo.putManifest(tag, Manifest.index().build()).expectError(400, "TAG_INVALID");
    repo.getManifest(tag).expectError(404, "MANIFEST_UNKNOWN");
  }

  @Test
  default void tagMayHave128Characters() {
    Repo repo = newRepo();
    Content image = repo.pushImage("t".repeat(128));

    repo.putManifest("t".repeat(129), image).expectError(400, "TAG_INVALID");
    assertThat(repo.tags()).containsExactly("t".repeat(128));
  }

  @Test
  default void tagParametersSetUpTo100Tags() {
    Repo repo = newRepo();
    Content image = repo.newImage().build();
    List<String> tags = IntStream.range(100, 200).mapToObj(i -> "t" + i).toList();
    String target = image.digest() + "?tag=" + String.join("&tag=", tags);

    repo.putManifest(target + "&tag=more", image).expectError(414);
    repo.getManifest(image.digest()).expect(404);
    Reply put = repo.putManifest(target, image).expect(201);

    assertThat(String.join(",", put.headers("OCI-Tag")).split(", *", -1))
        .containsExactlyInAnyOrderElementsOf(tags);
    assertThat(repo.tags()).isEqualTo(tags);
    repo.getManifest("t150").expectContent(image);
  }

  @Test
  default void oneMalformedTagParameterStoresNothing() {
    Repo repo = newRepo();
    Content image = repo.newImage().build();

    repo.putManifest(image.digest() + "?tag=good&tag=..%2Fbad", image)
        .expectError(400, "TAG_INVALID");

    repo.getManifest("good").expect(404);
  }

  private Reply listTags(Repo repo, String query) {
    return client().get(repo.path("tags/list" + query));
  }
}
