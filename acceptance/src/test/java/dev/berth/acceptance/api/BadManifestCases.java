package dev.berth.acceptance.api;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Manifests that must be refused, leaving nothing behind. */
interface BadManifestCases extends Cases {
  @ParameterizedTest
  @ValueSource(strings = {"sha256", "sha512"})
  default void manifestMustMatchItsDigest(String algorithm) {
    Repo repo = newRepo();
    Content image = repo.newImage().build();
    String wrong = Content.layer(8).hashedWith(algorithm).digest();

    repo.putManifest(wrong, image).expectError(400, "DIGEST_INVALID");

    repo.getManifest(wrong).expect(404);
    repo.getManifest(image.digest()).expect(404);
  }

  @Test
  default void malformedManifestDigestIs400() {
    Repo repo = newRepo();

    repo.putManifest("sha256:baddigeststring", repo.newImage().build())
        .expectError(400, "DIGEST_INVALID");
    repo.getManifest("sha256:baddigeststring").expectError(400, "DIGEST_INVALID");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "{",
        "null",
        "[]",
        "2",
        "{}",
        "not json",
        "{\"schemaVersion\":2,\"manifests\":[]} trailing",
        "{\"schemaVersion\":2,\"manifests\":{}}",
        "{\"schemaVersion\":2,\"manifests\":[null]}",
        "{\"schemaVersion\":2,\"manifests\":[{}]}",
        "{\"schemaVersion\":2,\"manifests\":[],\"subject\":7}",
        "{\"schemaVersion\":2,\"manifests\":[],\"annotations\":[]}",
        "{\"schemaVersion\":2,\"manifests\":[],\"layers\":[{}]}",
        "{\"schemaVersion\":1,\"manifests\":[]}",
        "{\"schemaVersion\":\"2\",\"manifests\":[]}"
      })
  default void malformedIndexIs400(String body) {
    expectRefused(newRepo(), Content.of(Manifest.OCI_INDEX, body), 400, "MANIFEST_INVALID");
  }

  @Test
  default void malformedImageIs400() {
    Repo repo = newRepo();
    List<Consumer<ObjectNode>> faults =
        List.of(
            root -> root.remove("config"),
            root -> root.put("layers", "none"),
            root -> root.put("schemaVersion", 3),
            root -> root.put("mediaType", Manifest.DOCKER_IMAGE),
            root -> root.putArray("manifests").add(Content.layer(8).descriptor()),
            root -> root.withObjectProperty("config").put("size", -1),
            root -> root.withObjectProperty("config").put("digest", "sha256:../../x"));

    for (Consumer<ObjectNode> fault : faults) {
      expectRefused(repo, repo.newImage().edit(fault).build(), 400, "MANIFEST_INVALID");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"text/html", "application/vnd.docker.distribution.manifest.v1+prettyjws"})
  default void unknownManifestTypeIs400(String type) {
    Repo repo = newRepo();
    expectRefused(repo, repo.newImage().typed(type).build(), 400, "MANIFEST_INVALID");
  }

  @Test
  default void jsonMayNest64Deep() {
    Repo repo = newRepo();

    repo.putManifest("deep", nested(64)).expect(201);
    expectRefused(repo, nested(65), 400, "MANIFEST_INVALID");
    expectRefused(repo, nested(200_000), 400, "MANIFEST_INVALID");
  }

  @Test
  default void manifestOver4MibIs413WithOrWithoutADeclaredLength() {
    Repo repo = newRepo();
    Content large = Manifest.index().paddedTo(4 * 1024 * 1024 + 1).build();

    repo.putManifest("v1", large).expectError(413);
    client()
        .request("PUT", repo.manifestPath("v1"))
        .header("Content-Type", large.mediaType())
        .streamed(large.bytes())
        .send()
        .expectError(413);

    repo.getManifest("v1").expect(404);
  }

  @Test
  default void missingConfigOrLayerIsNamed() {
    Repo repo = newRepo();
    Content present = repo.pushBlob(Content.layer(64));
    Content elsewhere = newRepo().pushBlob(Content.layer(64));

    for (Manifest image :
        List.of(Manifest.image(elsewhere, present), Manifest.image(present, present, elsewhere))) {
      Reply refusal = expectRefused(repo, image.build(), 400, "MANIFEST_BLOB_UNKNOWN");
      assertThat(refusal.text()).contains(elsewhere.digest()).doesNotContain(present.digest());
    }
  }

  @Test
  default void indexNeedsItsChildren() {
    Repo repo = newRepo();
    for (Content child : List.of(newRepo().pushImage(), Content.layer(64))) {
      expectRefused(repo, Manifest.index(child).build(), 400, "MANIFEST_BLOB_UNKNOWN");
    }
  }

  @Test
  default void deletedBlobNoLongerSatisfiesAManifest() {
    Repo repo = newRepo();
    Content config = repo.pushBlob(Content.config());
    repo.getBlob(config).expect(200);
    client().delete(repo.blobPath(config)).expect(202);

    expectRefused(repo, Manifest.image(config).build(), 400, "MANIFEST_BLOB_UNKNOWN");
  }

  private static Content nested(int depth) {
    String arrays = "[".repeat(depth - 1) + "]".repeat(depth - 1);
    return Content.of(
        Manifest.OCI_INDEX, "{\"schemaVersion\":2,\"manifests\":[],\"x\":" + arrays + "}");
  }

  private Reply expectRefused(Repo repo, Content manifest, int status, String code) {
    Reply reply = repo.putManifest("refused", manifest).expectError(status, code);
    repo.getManifest("refused").expect(404);
    repo.getManifest(manifest.digest()).expect(404);
    return reply;
  }
}
