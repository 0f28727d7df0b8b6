package dev.berth.cli.setup;

import java.math.BigInteger;
import java.nio.file.Path;

/** The folder that {@code berth init} makes: the one class that knows its files' names. */
record Home(Path folder) {
  Path config() {
    return folder.resolve("config.yml");
  }

  Path data() {
    return folder.resolve("data");
  }

  Path users() {
    return folder.resolve("htpasswd");
  }

  Path caCertificate() {
    return folder.resolve("ca.crt");
  }

  Path caKey() {
    return folder.resolve("ca.key");
  }

  Path serverCertificate() {
    return folder.resolve("server.crt");
  }

  Path serverKey() {
    return folder.resolve("server.key");
  }

  Path tokenCertificate() {
    return folder.resolve("token.crt");
  }

  Path tokenKey() {
    return folder.resolve("token.key");
  }

  Path revocations() {
    return folder.resolve("revoked.crl");
  }

  Path trustStore() {
    return folder.resolve("truststore.p12");
  }

  ClientFolder client(String user) {
    return new ClientFolder(folder.resolve("clients").resolve(user));
  }

  /** A renewed server certificate waits here, under the names of the files that it replaces. */
  Home server(String name) {
    return new Home(folder.resolve("servers").resolve(name));
  }

  /** A copy of each client certificate, so that it can be revoked after its folder is gone. */
  Path issued() {
    return folder.resolve("issued");
  }

  Path issued(BigInteger serial) {
    return issued().resolve(serial.toString(16) + ".crt");
  }
}
