package dev.berth.gc;

import dev.berth.gc.RepositoryContents.References;
import dev.berth.oci.AttachedTag;
import dev.berth.oci.Digest;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Tells the tags under which clients attach signatures and referrers to a manifest. */
final class AttachedTags {
  private AttachedTags() {}

  /** Each such tag, with its subject. One whose subject is elsewhere is an ordinary tag. */
  static Map<String, Digest> in(RepositoryContents repository) {
    Map<String, Digest> subjects = new HashMap<>();
    repository
        .manifests()
        .keySet()
        .forEach(digest -> subjects.put(digest.referrersTag().name(), digest));
    Map<String, Digest> attached = new TreeMap<>();
    repository
        .tags()
        .forEach(
            (tag, target) -> {
              Optional<AttachedTag> form = AttachedTag.parse(tag);
              Digest subject = form.map(name -> subjects.get(name.subject())).orElse(null);
              // People also pin an image by tagging it with its own digest.
              if (subject != null
                  && !subject.equals(target)
                  && (!form.orElseThrow().isFallback()
                      || listsReferrers(repository, target, subject))) {
                attached.put(tag, subject);
              }
            });
    return attached;
  }

  private static boolean listsReferrers(
      RepositoryContents repository, Digest target, Digest subject) {
    References index = repository.manifests().get(target);
    return index != null
        && index.isIndex()
        && index.children().stream()
            .map(repository.manifests()::get)
            .allMatch(child -> child == null || child.subject().equals(Optional.of(subject)));
  }
}
