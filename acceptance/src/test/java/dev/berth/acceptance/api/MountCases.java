package dev.berth.acceptance.api;

import static dev.berth.acceptance.api.Reply.DIGEST;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Taking a blob from another repository without sending it. */
interface MountCases extends Cases {
  @ParameterizedTest
  @CsvSource({"sha256, true", "sha256, false", "sha512, true", "sha512, false"})
  default void mountLinksTheBlob(String algorithm, boolean withFrom) {
    Repo source = newRepo();
    Repo target = newRepo();
    Content blob = source.pushBlob(Content.layer(64).hashedWith(algorithm));

    Reply mounted = mount(target, blob, withFrom ? "&from=" + source.name() : "").expect(201);

    assertThat(mounted.expectHeader(DIGEST, blob.digest()).location())
        .endsWith(target.blobPath(blob));
    client().delete(source.blobPath(blob)).expect(202);
    client().get(mounted.location()).expectContent(blob);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "&from=no/such/repository"})
  default void mountOfAnAbsentBlobOpensAnUpload(String from) {
    Repo repo = newRepo();
    Content blob = Content.layer(64);

    String upload = mount(repo, blob, from).expect(202).location();

    repo.getBlob(blob).expect(404);
    repo.closing(upload, blob).body(blob.bytes()).send().expect(201);
    repo.getBlob(blob).expectContent(blob);
  }

  @Test
  default void mountLooksOnlyInTheNamedRepository() {
    Content blob = newRepo().pushBlob(Content.layer(64));
    Repo named = newRepo();
    named.pushImage();
    Repo target = newRepo();

    mount(target, blob, "&from=" + named.name()).expect(202);

    target.getBlob(blob).expect(404);
  }

  @Test
  default void mountDoesNotReviveADeletedBlob() {
    Repo source = newRepo();
    Content blob = source.pushBlob(Content.layer(64));
    client().delete(source.blobPath(blob)).expect(202);

    mount(newRepo(), blob, "&from=" + source.name()).expect(202);
    mount(newRepo(), blob, "").expect(202);
  }

  private Reply mount(Repo into, Content blob, String from) {
    return client().post(into.path("blobs/uploads/?mount=" + blob.digest() + from));
  }
}
