package dev.berth.cli.archive;

import dev.berth.oci.RepoName;
import dev.berth.oci.Tag;
import java.util.Optional;

/** What an archive calls an image: a tag alone, or a name such as {@code host/team/app:1}. */
public record ImageName(String text) {
  public Optional<Tag> tag() {
    String name = withoutDigest();
    return Optional.of(name.substring(name.lastIndexOf(':') + 1))
        .filter(Tag::isValid)
        .map(Tag::new);
  }

  /** Without the host, and without the {@code library/} that Docker Hub implies. */
  public Optional<RepoName> repository() {
    String name = withoutDigest();
    if (Tag.isValid(text)) {
      return Optional.empty();
    }
    String path = familiar(name).replaceFirst(":[^/:]*+$", "");
    String first = path.substring(0, Math.max(0, path.indexOf('/')));
    boolean host = first.contains(".") || first.contains(":") || first.equals("localhost");
    return Optional.of(host ? path.substring(first.length() + 1) : path)
        .filter(RepoName::isValid)
        .map(RepoName::new);
  }

  /** Whether a user who typed this means this name. */
  public boolean matches(String typed) {
    String wanted = familiar(typed);
    return familiar(text).equals(wanted)
        || familiar(text).equals(wanted + ":latest")
        || tag().filter(tag -> tag.name().equals(typed)).isPresent();
  }

  private String withoutDigest() {
    int at = text.indexOf('@');
    return at < 0 ? text : text.substring(0, at) + (text.lastIndexOf(':', at) < 0 ? ":" : "");
  }

  private static String familiar(String name) {
    return name.replaceFirst("^docker\\.io/(library/)?", "");
  }

  @Override
  public String toString() {
    return text;
  }
}
