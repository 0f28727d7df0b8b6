package dev.berth.server.api;

import dev.berth.oci.Algorithm;
import dev.berth.oci.Digest;
import dev.berth.oci.Reference;
import dev.berth.oci.RepoName;
import dev.berth.oci.Tag;
import dev.berth.oci.UploadId;
import dev.berth.storage.PageRequest;
import java.util.List;
import java.util.Optional;

/** What a request asks for. Nothing after the parser looks at its method, path or query again. */
sealed interface Call extends Needs {
  record Ping() implements Call, Needs.Login {}

  record Options(Route route) implements Call, Needs.Login {}

  record ListRepositories(PageRequest page) implements Call, Needs.Catalog {}

  record ListTags(RepoName repo, PageRequest page) implements Call, Needs.Pull {}

  record ListReferrers(
      RepoName repo, Digest subject, Optional<String> artifactType, PageRequest page)
      implements Call, Needs.Pull {}

  record StatBlob(RepoName repo, Digest digest) implements Call, Needs.Pull {}

  record GetBlob(RepoName repo, Digest digest) implements Call, Needs.Pull {}

  record DeleteBlob(RepoName repo, Digest digest) implements Call, Needs.Delete {}

  record PutBlob(RepoName repo, Digest digest) implements Call, Needs.Push {}

  record MountBlob(RepoName repo, Digest digest, Optional<RepoName> from)
      implements Call, Needs.Push {}

  record StartUpload(RepoName repo, Algorithm algorithm) implements Call, Needs.Push {}

  record StatUpload(RepoName repo, UploadId id) implements Call, Needs.Push {}

  record AppendUpload(RepoName repo, UploadId id) implements Call, Needs.Push {}

  record FinishUpload(RepoName repo, UploadId id, Digest digest) implements Call, Needs.Push {}

  record CancelUpload(RepoName repo, UploadId id) implements Call, Needs.Push {}

  /** GET or HEAD. */
  record GetManifest(RepoName repo, Reference reference) implements Call, Needs.Pull {}

  /** {@code extraTags} are those of the query. */
  record PutManifest(RepoName repo, Reference reference, List<Tag> extraTags)
      implements Call, Needs.Push {}

  record DeleteManifest(RepoName repo, Reference reference) implements Call, Needs.Delete {}
}
