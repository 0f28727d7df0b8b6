package dev.berth.cli.setup;

import java.nio.file.Path;

/** The config.yml that {@code berth init} writes. Paths are absolute, so it works from anywhere. */
final class FirstConfig {
  private static final String TEMPLATE =
      """
      # Changes to users, groups and access, and to the files named here, need no restart.
      version: 0.1
      storage:
        filesystem:
          rootdirectory: %s
        delete:
          enabled: true
      gc:
        interval: 1h
        # Also remove images that have lost their tag, and can be pulled only by digest:
        # untagged: true
      http:
        addr: %s
        tls:
          certificate: %s
          key: %s
      %sauth:
        builtin:
          key: %s
          certificate: %s
          htpasswd: %s
          # groups:
          #   dev: [alice, bob]
      %s    # Grants add up, and a deny wins over any grant.
          access:
            - {who: ["user:admin"], repositories: ["**"], allow: [pull, push, delete]}
            - {who: [authenticated], repositories: ["**"], allow: [pull, push]}
            # - {who: [anyone], repositories: ["public/**"], allow: [pull]}
            # - {who: ["group:dev"], repositories: ["team/**"], allow: [pull, push, delete]}
            # - {who: [authenticated], repositories: ["${user}/**"], allow: [delete]}
            # - {who: [anyone], repositories: ["releases/**"], deny: [delete]}
      """;
  private static final String CLIENT_CAS =
      """
          clientcas: [%s]
          crl: %s
      """;
  private static final String CERTIFICATES_HINT =
      """
          # With this, a client certificate logs its user in without a password:
          # certificates: identify
      """;

  private FirstConfig() {}

  static String text(Home home, String address, boolean mtls) {
    return TEMPLATE.formatted(
        quote(home.data()),
        quote(address),
        quote(home.serverCertificate()),
        quote(home.serverKey()),
        mtls ? CLIENT_CAS.formatted(quote(home.caCertificate()), quote(home.revocations())) : "",
        quote(home.tokenKey()),
        quote(home.tokenCertificate()),
        quote(home.users()),
        mtls ? CERTIFICATES_HINT : "");
  }

  private static String quote(Path path) {
    return quote(path.toString());
  }

  private static String quote(String text) {
    return "'" + text.replace("'", "''") + "'";
  }
}
