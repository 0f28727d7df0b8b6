package dev.berth.acceptance.api;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The store is the truth, whoever changed it: another server, an earlier one, or a person. */
class SharedDirectoryTest {
  @TempDir Path root;

  @Test
  void eachServerSeesTheOthersWritesInItsNextReply() {
    try (TestServer one = start();
        TestServer two = start()) {
      Repo writer = one.client().repo("app");
      Repo reader = two.client().repo("app");
      Content blob = Content.layer(64);
      reader.getBlob(blob).expect(404);
      reader.getManifest("latest").expect(404);

      reader.getBlob(writer.pushBlob(blob)).expectContent(blob);
      List<Content> images = List.of(writer.pushImage(), writer.pushImage(), writer.pushImage());
      // Quick moves leave links of equal size and, often, of equal time.
      for (int move = 0; move < 60; move++) {
        Content image = images.get(move % images.size());
        writer.putManifest("latest", image).expect(201);
        reader.getManifest("latest").expectContent(image);
      }
      assertThat(reader.tags()).containsExactly("latest");
      writer.pushImage("next");
      assertThat(reader.tags()).containsExactly("latest", "next");
    }
  }

  @Test
  void eachServerSeesTheOthersDeletesInItsNextReply() {
    try (TestServer one = start();
        TestServer two = start()) {
      Repo writer = one.client().repo("app");
      Repo reader = two.client().repo("app");
      Content blob = writer.pushBlob(Content.layer(64));
      Content image = writer.pushImage("a", "b");
      Content referrer = writer.push(Manifest.index().subject(image).build());
      String referrers = reader.path("referrers/" + image.digest());
      assertThat(two.client().get(referrers).json().path("manifests")).hasSize(1);

      for (String path :
          List.of(
              writer.blobPath(blob),
              writer.manifestPath("a"),
              writer.manifestPath(referrer.digest()))) {
        two.client().get(path).expect(200);
        one.client().delete(path).expect(202);
        two.client().get(path).expect(404);
      }

      assertThat(two.client().get(referrers).strings("manifests")).isEmpty();
      reader.getManifest("b").expect(200);
      one.client().delete(writer.manifestPath(image.digest())).expect(202);
      reader.getManifest("b").expect(404);
    }
  }

  @Test
  void otherServersRepositoryReachesTheCatalog() {
    try (TestServer one = start();
        TestServer two = start()) {
      assertThat(catalog(two)).isEmpty();

      one.client().repo("app").pushImage("v1");

      Eventually.passes(() -> assertThat(catalog(two)).containsExactly("app"));
    }
  }

  @Test
  void uploadMayAlternateBetweenServers() {
    try (TestServer one = start();
        TestServer two = start()) {
      Repo first = one.client().repo("app");
      Repo second = two.client().repo("app");
      Content blob = Content.layer(3000);
      String upload = first.startUpload();

      first.patch(upload, blob, 0, 1000).expect(202);
      second.patch(upload, blob, 1000, 2000).expect(202);
      one.client().get(upload).expectHeader("Range", "0-1999");
      first.patch(upload, blob, 2000, 3000).expect(202);
      second.closing(upload, blob).send().expect(201);

      first.getBlob(blob).expectContent(blob);
      one.client().get(upload).expectError(404, "BLOB_UPLOAD_UNKNOWN");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"sha256", "sha512"})
  void interruptedUploadResumesAfterARestart(String algorithm) {
    Content blob = Content.layer(300_000).hashedWith(algorithm);
    String upload;
    try (TestServer before = start()) {
      Repo repo = before.client().repo("app");
      upload = repo.patch(repo.startUpload(), blob, 0, 100_000).expect(202).location();
      try (Connection cut =
          before.client().request("PATCH", upload).header("Content-Length", 200_000).begin()) {
        cut.write(blob.slice(100_000, 150_000));
        Eventually.passes(() -> before.client().get(upload).expectHeader("Range", "0-149999"));
      }
    }

    try (TestServer after = start()) {
      Repo repo = after.client().repo("app");
      after.client().get(upload).expect(204).expectHeader("Range", "0-149999");
      repo.patch(upload, blob, 150_000, blob.size()).expect(202);
      repo.closing(upload, blob).send().expect(201);
      repo.getBlob(blob).expectContent(blob);
    }
  }

  @Test
  void repositoryRemovedByHandIsGoneAndCanBePushedAgain() throws IOException {
    try (TestServer server = start()) {
      Repo repo = server.client().repo("team/app");
      Content config = repo.pushBlob(Content.config());
      Content image = Manifest.image(config).build();
      repo.putManifest("v1", image).expect(201);
      repo.push(Manifest.index().subject(image).build());
      String upload = repo.startUpload();
      String referrers = repo.path("referrers/" + image.digest());
      List<String> reads =
          List.of(
              repo.blobPath(config),
              repo.manifestPath("v1"),
              repo.manifestPath(image.digest()),
              repo.path("tags/list"),
              upload);
      reads.forEach(read -> assertThat(server.client().get(read).status()).isIn(200, 204));
      assertThat(server.client().get(referrers).json().path("manifests")).hasSize(1);
      assertThat(catalog(server)).containsExactly("team/app");

      removeTree(root.resolve("docker/registry/v2/repositories/team"));

      reads.forEach(read -> server.client().get(read).expectError(404));
      assertThat(server.client().get(referrers).strings("manifests")).isEmpty();
      Eventually.passes(() -> assertThat(catalog(server)).isEmpty());
      repo.putManifest("v1", image).expectError(400, "MANIFEST_BLOB_UNKNOWN");
      repo.pushBlob(config);
      repo.putManifest("v1", image).expect(201);
      repo.getManifest("v1").expectContent(image);
      repo.getBlob(config).expectContent(config);
    }
  }

  @Test
  void blobSweptByAnotherProgramIsNoLongerClaimed() throws IOException {
    try (TestServer server = start()) {
      Repo repo = server.newRepo();
      Content blob = repo.pushBlob(Content.layer(64));
      repo.getBlob(blob).expect(200);

      removeTree(root.resolve("docker/registry/v2/blobs"));

      server.client().head(repo.blobPath(blob)).expect(404);
      repo.getBlob(repo.pushBlob(blob)).expectContent(blob);
    }
  }

  private TestServer start() {
    return TestServer.onDirectory(root).start();
  }

  private static List<String> catalog(TestServer server) {
    return server.client().get("/v2/_catalog").expect(200).strings("repositories");
  }

  private static void removeTree(Path top) throws IOException {
    try (Stream<Path> tree = Files.walk(top)) {
      for (Path path : tree.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(path);
      }
    }
  }
}
