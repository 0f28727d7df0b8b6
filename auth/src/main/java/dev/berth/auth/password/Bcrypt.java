package dev.berth.auth.password;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.SecureRandom;
import java.util.regex.Pattern;
import org.bouncycastle.crypto.generators.OpenBSDBCrypt;

/** Hashes as {@code htpasswd -B} makes them: only a password's first 72 bytes count. */
public final class Bcrypt {
  private static final int COST = 10;
  private static final int SALT_BYTES = 16;

  /** The costs are htpasswd's own range. Each step doubles the time that a guess takes from us. */
  private static final Pattern HASH =
      Pattern.compile("\\$2[aby]\\$(0[4-9]|1[0-7])\\$[./A-Za-z0-9]{53}");

  private Bcrypt() {}

  /** Slow on purpose. */
  public static String hash(String password) {
    byte[] salt = new byte[SALT_BYTES];
    new SecureRandom().nextBytes(salt);
    return OpenBSDBCrypt.generate("2y", password.getBytes(UTF_8), salt, COST);
  }

  /** Whether this is a {@code $2a}, {@code $2b} or {@code $2y} hash with a cost from 4 to 17. */
  static boolean isHash(String text) {
    return HASH.matcher(text).matches();
  }

  static boolean matches(String password, String hash) {
    return isHash(hash) && OpenBSDBCrypt.checkPassword(hash, password.getBytes(UTF_8));
  }
}
