package dev.berth.auth;

import java.util.Set;

/** A caller whom a source has vouched for. Only an OIDC issuer's names and groups hold a colon. */
public record Identity(String name, Source source, Set<String> groups) {
  public static final Identity ANONYMOUS = new Identity("", Source.NONE, Set.of());

  public enum Source {
    NONE,
    LOCAL,
    LDAP,
    OIDC,
    CERTIFICATE
  }

  public boolean isAnonymous() {
    return source == Source.NONE;
  }
}
