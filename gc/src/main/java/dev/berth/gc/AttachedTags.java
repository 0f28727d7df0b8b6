package dev.berth.gc;

import dev.berth.gc.RepositoryContents.References;
import dev.berth.oci.Digest;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Tells the tags under which clients attach signatures and referrers to a manifest. */
final class AttachedTags {
  private static final Pattern FORM =
      Pattern.compile("(sha\\d{3}-[0-9a-f]{64})(\\.sig|\\.att|\\.sbom)?");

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
              Matcher form = FORM.matcher(tag);
              Digest subject = form.matches() ? subjects.get(form.group(1)) : null;
              // People also pin an image by tagging it with its own digest.
              if (subject != null
                  && !subject.equals(target)
                  && (form.group(2) != null || listsReferrers(repository, target, subject))) {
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
