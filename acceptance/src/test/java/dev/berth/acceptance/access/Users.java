package dev.berth.acceptance.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Test users, each with a password that follows from the name. */
final class Users {
  private Users() {}

  static String password(String user) {
    return "secret-of-" + user;
  }

  /** At bcrypt's lowest cost, to keep the tests quick. */
  static String hash(String password) {
    var salt = new byte[16];
    new java.security.SecureRandom().nextBytes(salt);
    return org.bouncycastle.crypto.generators.OpenBSDBCrypt.generate(
        "2y", password.getBytes(UTF_8), salt, 4);
  }

  static String line(String user, String password) {
    return user + ":" + hash(password) + "\n";
  }

  static String htpasswd(String... users) {
    return Stream.of(users).map(user -> line(user, password(user))).collect(Collectors.joining());
  }

  /** Replaces a file in one step, so that a server never reads half of it. */
  static Path write(Path file, String text) throws IOException {
    Path draft = Files.writeString(file.resolveSibling(file.getFileName() + ".new"), text);
    return Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
  }
}
