package dev.berth.storage;

import dev.berth.oci.Digest;
import dev.berth.oci.RepoName;
import dev.berth.oci.Tag;
import dev.berth.oci.UploadId;
import dev.berth.storage.driver.SpoolKey;
import dev.berth.storage.driver.StorageKey;
import java.util.Optional;

/**
 * The one class that knows where things are stored. The layout is distribution's, apart from the
 * {@code _berth} directories, which it passes over.
 *
 * <pre>
 * docker/registry/v2/
 *   blobs/ALG/HE/HEX/data                        layers, configs and manifests
 *   repositories/NAME/
 *     _layers/ALG/HEX/link                       the repository holds this blob
 *     _layers/_berth/keep                        see {@link #layersKeeper}
 *     _manifests/revisions/ALG/HEX/link          the repository holds this manifest
 *     _manifests/tags/TAG/current/link
 *     _manifests/tags/TAG/index/ALG/HEX/link     every digest that the tag has had
 *     _uploads/UUID/data, startedat
 *     _berth/referrers/ALG-HEX/ALG-HEX           subject, then referrer; empty
 * </pre>
 */
public final class Layout {
  private static final StorageKey ROOT = new StorageKey("docker/registry/v2");
  private static final StorageKey REPOSITORIES = ROOT.child("repositories");

  /** Within a tag's directory, the file that makes it a tag. */
  static final String CURRENT_LINK = "current/link";

  static final String MANIFESTS = "_manifests";
  static final String LAYERS = "_layers";

  private Layout() {}

  public static StorageKey blobData(Digest digest) {
    String hex = digest.hex();
    return ROOT.child(
        "blobs/" + digest.algorithm().label() + "/" + hex.substring(0, 2) + "/" + hex + "/data");
  }

  public static StorageKey repositories() {
    return REPOSITORIES;
  }

  public static StorageKey repository(RepoName repo) {
    return REPOSITORIES.child(repo.path());
  }

  public static StorageKey layerLink(RepoName repo, Digest digest) {
    return link(repository(repo).child(LAYERS), digest);
  }

  /**
   * Keeps {@code _layers} in being for a repository with no blobs. distribution 2 knows a
   * repository by that directory, and its collector sweeps the manifests of one without it.
   */
  static StorageKey layersKeeper(RepoName repo) {
    return repository(repo).child(LAYERS + "/_berth/keep");
  }

  public static StorageKey revisionLink(RepoName repo, Digest digest) {
    return link(repository(repo).child(MANIFESTS + "/revisions"), digest);
  }

  public static StorageKey tags(RepoName repo) {
    return repository(repo).child(MANIFESTS + "/tags");
  }

  public static StorageKey tag(RepoName repo, Tag tag) {
    return tags(repo).child(tag.name());
  }

  public static StorageKey tagLink(RepoName repo, Tag tag) {
    return tag(repo, tag).child(CURRENT_LINK);
  }

  public static StorageKey tagHistoryLink(RepoName repo, Tag tag, Digest digest) {
    return link(tag(repo, tag).child("index"), digest);
  }

  public static SpoolKey upload(RepoName repo, UploadId id) {
    StorageKey directory = repository(repo).child("_uploads/" + id.uuid());
    return new SpoolKey(directory, directory.child("data"), directory.child("startedat"));
  }

  public static StorageKey referrers(RepoName repo, Digest subject) {
    return repository(repo).child("_berth/referrers/" + flat(subject));
  }

  public static StorageKey referrer(RepoName repo, Digest subject, Digest referrer) {
    return referrers(repo, subject).child(flat(referrer));
  }

  /** The digest in a file name of the form ALG-HEX. */
  static Optional<Digest> digestNamedBy(StorageKey key) {
    return Digest.tryParse(key.path().substring(key.path().lastIndexOf('/') + 1).replace('-', ':'));
  }

  private static String flat(Digest digest) {
    return digest.algorithm().label() + "-" + digest.hex();
  }

  private static StorageKey link(StorageKey directory, Digest digest) {
    return directory.child(digest.algorithm().label() + "/" + digest.hex() + "/link");
  }
}
