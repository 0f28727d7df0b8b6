package dev.berth.acceptance.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.net.URLEncoder;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Listing the manifests that name a subject. */
interface ReferrerCases extends Cases {
  String SIGNATURE = "application/vnd.dev.sigstore.bundle.v0.3+json";
  String SBOM = "application/vnd.example.sbom";

  @Test
  default void referrersOfAnUnknownRepositoryAreAnEmptyIndex() {
    Reply reply = client().get(newRepo().path("referrers/sha256:" + "0".repeat(64))).expect(200);

    // crane and oras compare the type exactly, and take anything else for "no referrers API".
    reply.expectHeader("Content-Type", Manifest.OCI_INDEX);
    assertThat(reply.json().path("schemaVersion").intValue()).isEqualTo(2);
    assertThat(reply.json().path("mediaType").textValue()).isEqualTo(Manifest.OCI_INDEX);
    assertThat(reply.strings("manifests")).isEmpty();
  }

  @Test
  default void referrerEntriesCarryTypeAndAnnotations() {
    Repo repo = newRepo();
    Content subject = repo.pushImage();
    Content typed =
        repo.push(
            repo.newImage()
                .subject(subject)
                .artifactType(SBOM)
                .annotation("note", "\"caf\u00e9\"\n")
                .build());
    Content untyped = repo.push(repo.newImage().subject(subject).build());
    Content typedIndex = repo.push(Manifest.index().subject(subject).artifactType(SBOM).build());
    Content untypedIndex = repo.push(Manifest.index().subject(subject).build());
    repo.push(repo.newImage().subject(typed).build());

    ObjectNode annotated = typed.descriptor().put("artifactType", SBOM);
    annotated.putObject("annotations").put("note", "\"caf\u00e9\"\n");
    Reply reply = referrers(repo, subject, "").expectNoHeader("OCI-Filters-Applied");
    assertThat(reply.json().path("manifests"))
        .containsExactlyInAnyOrder(
            annotated,
            untyped.descriptor().put("artifactType", Manifest.OCI_CONFIG),
            typedIndex.descriptor().put("artifactType", SBOM),
            untypedIndex.descriptor());
  }

  @ParameterizedTest
  @ValueSource(strings = {"sha256", "sha512"})
  default void referrerMayArriveBeforeItsSubject(String algorithm) {
    Repo repo = newRepo();
    Content subject = repo.newImage().build().hashedWith(algorithm);
    Content referrer = repo.newImage().subject(subject).build().hashedWith(algorithm);

    repo.putManifest(referrer.digest(), referrer)
        .expect(201)
        .expectHeader("OCI-Subject", subject.digest());

    assertThat(digests(referrers(repo, subject, ""))).containsExactly(referrer.digest());
  }

  @Test
  default void artifactTypeFilterIsExact() {
    Repo repo = newRepo();
    Content subject = repo.pushImage();
    Content signature = pushReferrer(repo, subject, SIGNATURE);
    pushReferrer(repo, subject, SIGNATURE + ".more");
    pushReferrer(repo, subject, SBOM);

    // A media type has no spaces, so a bare plus sign can only mean itself.
    for (String type : List.of(URLEncoder.encode(SIGNATURE, UTF_8), SIGNATURE)) {
      Reply reply = referrers(repo, subject, "?artifactType=" + type);
      assertThat(digests(reply.expectHeader("OCI-Filters-Applied", "artifactType")))
          .containsExactly(signature.digest());
    }
    assertThat(digests(referrers(repo, subject, "?artifactType=application/vnd"))).isEmpty();
  }

  @Test
  default void deletedReferrerLeavesTheListAtOnce() {
    Repo repo = newRepo();
    Content subject = repo.pushImage();
    Content deleted = pushReferrer(repo, subject, SBOM);
    Content kept = pushReferrer(repo, subject, SBOM);
    assertThat(digests(referrers(repo, subject, ""))).hasSize(2);

    client().delete(repo.manifestPath(deleted.digest())).expect(202);

    assertThat(digests(referrers(repo, subject, ""))).containsExactly(kept.digest());
  }

  @Test
  default void referrersStayInTheirRepository() {
    Repo repo = newRepo();
    Content subject = repo.pushImage();
    pushReferrer(repo, subject, SBOM);

    assertThat(digests(referrers(newRepo(), subject, ""))).isEmpty();
  }

  @Test
  default void fallbackTagNeitherRepeatsNorInventsReferrers() {
    Repo repo = newRepo();
    Content subject = repo.pushImage();
    Content referrer = repo.push(pushReferrer(repo, subject, SBOM));
    Content stranger = repo.pushImage();
    String fallbackTag = subject.digest().replace(':', '-');

    repo.putManifest(fallbackTag, Manifest.index(referrer, stranger).build()).expect(201);

    assertThat(digests(referrers(repo, subject, ""))).containsExactly(referrer.digest());
  }

  @Test
  default void manyReferrersComeInOnePageSinceCraneIgnoresLinks() {
    Repo repo = newRepo();
    Content subject = repo.pushImage();
    for (int i = 0; i < 101; i++) {
      pushReferrer(repo, subject, SBOM + i);
    }

    assertThat(digests(referrers(repo, subject, "").expectNoHeader("Link"))).hasSize(101);
  }

  @ParameterizedTest
  @ValueSource(strings = {"sha256:baddigeststring", "latest"})
  default void malformedSubjectIs400(String subject) {
    client().get(newRepo().path("referrers/" + subject)).expectError(400, "DIGEST_INVALID");
  }

  private Content pushReferrer(Repo repo, Content subject, String type) {
    String unique = Content.layer(8).digest();
    return repo.push(
        Manifest.index().subject(subject).artifactType(type).annotation("id", unique).build());
  }

  private Reply referrers(Repo repo, Content subject, String query) {
    return client().get(repo.path("referrers/" + subject.digest() + query)).expect(200);
  }

  private static List<String> digests(Reply referrers) {
    return referrers.json().required("manifests").findValuesAsText("digest");
  }
}
