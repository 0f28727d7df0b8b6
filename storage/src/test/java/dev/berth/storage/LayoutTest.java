package dev.berth.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.oci.Digest;
import dev.berth.oci.RepoName;
import dev.berth.oci.Tag;
import dev.berth.oci.UploadId;
import org.junit.jupiter.api.Test;

/** Stored data outlives the code, so each key is spelled out. */
class LayoutTest {
  private static final String HEX = "ab" + "0".repeat(62);
  private static final Digest DIGEST = Digest.parse("sha256:" + HEX);
  private static final RepoName REPO = new RepoName("team/app");
  private static final String R = "docker/registry/v2/repositories/team/app/";

  @Test
  void distributionsKeys() {
    UploadId id = new UploadId("00000000-0000-4000-8000-000000000001");
    assertThat(Layout.blobData(DIGEST))
        .hasToString("docker/registry/v2/blobs/sha256/ab/" + HEX + "/data");
    assertThat(Layout.layerLink(REPO, DIGEST)).hasToString(R + "_layers/sha256/" + HEX + "/link");
    assertThat(Layout.revisionLink(REPO, DIGEST))
        .hasToString(R + "_manifests/revisions/sha256/" + HEX + "/link");
    assertThat(Layout.tagLink(REPO, new Tag("v1")))
        .hasToString(R + "_manifests/tags/v1/current/link");
    assertThat(Layout.tagHistoryLink(REPO, new Tag("v1"), DIGEST))
        .hasToString(R + "_manifests/tags/v1/index/sha256/" + HEX + "/link");
    assertThat(Layout.upload(REPO, id).data()).hasToString(R + "_uploads/" + id + "/data");
    assertThat(Layout.upload(REPO, id).label()).hasToString(R + "_uploads/" + id + "/startedat");
  }

  @Test
  void berthsOwnKeys() {
    Digest referrer = Digest.parse("sha512:" + "c".repeat(128));
    assertThat(Layout.layersKeeper(REPO)).hasToString(R + "_layers/_berth/keep");
    assertThat(Layout.referrer(REPO, DIGEST, referrer))
        .hasToString(R + "_berth/referrers/sha256-" + HEX + "/sha512-" + "c".repeat(128));
    assertThat(Layout.digestNamedBy(Layout.referrer(REPO, DIGEST, referrer))).contains(referrer);
  }
}
