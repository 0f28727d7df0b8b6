package dev.berth.auth;

import dev.berth.oci.RepoName;
import java.util.function.Predicate;

/**
 * Leave to make a call.
 *
 * @param user empty for an anonymous caller
 * @param readable the other repositories that the reply may list or take a blob from
 */
public record Pass(String user, Predicate<RepoName> readable) {
  static Pass toEverything(String user) {
    return new Pass(user, repo -> true);
  }
}
