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
sealed interface Call {
  record Ping() implements Call {}

  record Options(Route route) implements Call {}

  record ListRepositories(PageRequest page) implements Call {}

  record ListTags(RepoName repo, PageRequest page) implements Call {}

  record ListReferrers(
      RepoName repo, Digest subject, Optional<String> artifactType, PageRequest page)
      implements Call {}

  record StatBlob(RepoName repo, Digest digest) implements Call {}

  record GetBlob(RepoName repo, Digest digest) implements Call {}

  record DeleteBlob(RepoName repo, Digest digest) implements Call {}

  record PutBlob(RepoName repo, Digest digest) implements Call {}

  record MountBlob(RepoName repo, Digest digest, Optional<RepoName> from) implements Call {}

  record StartUpload(RepoName repo, Algorithm algorithm) implements Call {}

  record StatUpload(RepoName repo, UploadId id) implements Call {}

  record AppendUpload(RepoName repo, UploadId id) implements Call {}

  record FinishUpload(RepoName repo, UploadId id, Digest digest) implements Call {}

  record CancelUpload(RepoName repo, UploadId id) implements Call {}

  /** GET or HEAD. */
  record GetManifest(RepoName repo, Reference reference) implements Call {}

  /** {@code extraTags} are those of the query. */
  record PutManifest(RepoName repo, Reference reference, List<Tag> extraTags) implements Call {}

  record DeleteManifest(RepoName repo, Reference reference) implements Call {}
}
