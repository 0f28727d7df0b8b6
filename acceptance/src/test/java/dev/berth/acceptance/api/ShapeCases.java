package dev.berth.acceptance.api;

import static dev.berth.acceptance.api.Reply.DIGEST;

import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The kinds of manifest that must be accepted, and served as they came. */
interface ShapeCases extends Cases {
  @ParameterizedTest
  @ValueSource(strings = {Manifest.GZIP_LAYER, "application/vnd.oci.image.layer.v1.tar"})
  default void acceptsLayersOfType(String type) {
    Repo repo = newRepo();
    Content layer = repo.pushBlob(Content.layer(64).typed(type));
    roundTrip(repo, Manifest.image(repo.pushBlob(Content.config()), layer));
  }

  @Test
  default void acceptsDockerManifestAndList() {
    Repo repo = newRepo();
    Content image = roundTrip(repo, repo.newImage().typed(Manifest.DOCKER_IMAGE));
    roundTrip(repo, Manifest.index().platform("arm64", image).typed(Manifest.DOCKER_LIST));
  }

  @ParameterizedTest
  @ValueSource(ints = {3_900_000, 4 * 1024 * 1024})
  default void acceptsLargeManifest(int size) {
    Repo repo = newRepo();
    roundTrip(repo, repo.newImage().paddedTo(size));
  }

  @Test
  default void acceptsIndex() {
    Repo repo = newRepo();
    roundTrip(
        repo,
        Manifest.index().platform("amd64", repo.pushImage()).platform("arm64", repo.pushImage()));
  }

  @Test
  default void acceptsNestedIndex() {
    Repo repo = newRepo();
    Content inner = repo.push(Manifest.index(repo.pushImage()).build());
    roundTrip(repo, Manifest.index(inner, repo.pushImage()));
  }

  @Test
  default void acceptsEmptyIndex() {
    roundTrip(newRepo(), Manifest.index());
  }

  @Test
  default void acceptsArtifactWithEmptyConfig() {
    Repo repo = newRepo();
    Content file = repo.pushBlob(Content.of("text/plain", "notes"));
    roundTrip(
        repo,
        Manifest.image(repo.pushBlob(Content.emptyJson()), file)
            .artifactType("application/vnd.example.notes"));
  }

  @Test
  default void acceptsOneBlobAsConfigAndLayer() {
    Repo repo = newRepo();
    Content empty = repo.pushBlob(Content.emptyJson());
    roundTrip(repo, Manifest.image(empty, empty).artifactType("application/vnd.example.mark"));
  }

  @Test
  default void acceptsIndexWithArtifactType() {
    Repo repo = newRepo();
    roundTrip(repo, Manifest.index(repo.pushImage()).artifactType("application/vnd.example.set"));
  }

  @Test
  default void acceptsManifestAndIndexWithSubject() {
    Repo repo = newRepo();
    Content subject = repo.pushImage();
    roundTrip(repo, repo.newImage().subject(subject));
    roundTrip(repo, Manifest.index(repo.pushImage()).subject(subject));
  }

  @Test
  default void acceptsAbsentSubject() {
    Repo repo = newRepo();
    roundTrip(repo, repo.newImage().subject(repo.newImage().build()));
  }

  @Test
  default void acceptsDescriptorWithData() {
    Repo repo = newRepo();
    Content config = repo.pushBlob(Content.config());
    String data = Base64.getEncoder().encodeToString(config.bytes());
    roundTrip(
        repo,
        Manifest.image(config).edit(root -> root.withObjectProperty("config").put("data", data)));
  }

  @Test
  default void acceptsNonDistributableLayerThatWasNeverUploaded() {
    Repo repo = newRepo();
    roundTrip(repo, repo.newImage().foreignLayer("https://store.example.com/layer"));
  }

  @Test
  default void acceptsUnknownFields() {
    Repo repo = newRepo();
    roundTrip(
        repo,
        repo.newImage()
            .edit(root -> root.putObject("future").putArray("list").add(1.5).addNull())
            .edit(root -> root.withObjectProperty("config").put("future", true)));
  }

  @Test
  default void acceptsImageWithNoLayers() {
    Repo repo = newRepo();
    Content config = repo.pushBlob(Content.config());
    roundTrip(repo, Manifest.image(config));
    // Go writes an empty slice this way.
    roundTrip(repo, Manifest.image(config).edit(root -> root.putNull("layers")));
  }

  @Test
  default void acceptsOciManifestsThatOmitTheirMediaType() {
    Repo repo = newRepo();
    Content image = roundTrip(repo, repo.newImage().edit(root -> root.remove("mediaType")));
    roundTrip(repo, Manifest.index(image).edit(root -> root.remove("mediaType")));
  }

  @Test
  default void acceptsIndexThatIsSha512Throughout() {
    Repo repo = newRepo();
    Content config = repo.pushBlob(Content.config().hashedWith("sha512"));
    Content layer = repo.pushBlob(Content.layer(64).hashedWith("sha512"));
    Content image = repo.push(Manifest.image(config, layer).build().hashedWith("sha512"));
    Content index = repo.push(Manifest.index(image).build().hashedWith("sha512"));

    repo.getManifest(index.digest()).expectContent(index);
    repo.getManifest(image.digest()).expectContent(image);
    repo.getBlob(layer).expectContent(layer);
  }

  @Test
  default void acceptsBuildKitCacheIndexWhoseEntriesAreBlobs() {
    Repo repo = newRepo();
    Content config = Content.config().typed("application/vnd.buildkit.cacheconfig.v0");
    roundTrip(repo, Manifest.index(repo.pushBlob(Content.layer(64)), repo.pushBlob(config)));
  }

  @Test
  default void acceptsHelmChart() {
    Repo repo = newRepo();
    Content config = Content.config().typed("application/vnd.cncf.helm.config.v1+json");
    Content chart = Content.layer(64).typed("application/vnd.cncf.helm.chart.content.v1.tar+gzip");
    roundTrip(repo, Manifest.image(repo.pushBlob(config), repo.pushBlob(chart)));
  }

  private Content roundTrip(Repo repo, Manifest shape) {
    Content manifest = shape.build();
    for (String reference : List.of(manifest.digest(), "shape")) {
      Reply put = repo.putManifest(reference, manifest).expect(201);
      put.expectHeader(DIGEST, manifest.digest());
      repo.getManifest(reference)
          .expectContent(manifest)
          .expectHeader("Content-Type", manifest.mediaType());
    }
    return manifest;
  }
}
