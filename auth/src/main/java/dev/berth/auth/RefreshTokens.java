package dev.berth.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.oci.Algorithm;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.Optional;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/**
 * A refresh token is a user's password, sealed with a key made from that user's salted hash. So it
 * needs no state and no configured key, works on every replica, and dies when the hash changes.
 * Reading the hashes is not enough to forge one, since the password inside is checked like any
 * other.
 */
record RefreshTokens(LocalUsers localUsers, String service) {
  private static final SecureRandom RANDOM = new SecureRandom();
  private static final int NONCE_BYTES = 12;
  private static final int TAG_BITS = 128;

  /** Hides the password's length. */
  private static final int PADDED_TO = 96;

  /** Empty for a user with no local password. */
  Optional<String> seal(Credentials.Basic login) {
    byte[] password = login.password().getBytes(UTF_8);
    int padded = (Integer.BYTES + password.length + PADDED_TO - 1) / PADDED_TO * PADDED_TO;
    byte[] plain = ByteBuffer.allocate(padded).putInt(password.length).put(password).array();
    byte[] nonce = new byte[NONCE_BYTES];
    RANDOM.nextBytes(nonce);
    return crypt(Cipher.ENCRYPT_MODE, login.user(), nonce, plain)
        .map(
            box ->
                String.join("~", encode(login.user().getBytes(UTF_8)), encode(nonce), encode(box)));
  }

  Optional<Credentials.Basic> open(String token) {
    String[] parts = token.split("~", -1);
    if (parts.length != 3) {
      return Optional.empty();
    }
    try {
      String user = new String(decode(parts[0]), UTF_8);
      return crypt(Cipher.DECRYPT_MODE, user, decode(parts[1]), decode(parts[2]))
          .map(
              plain ->
                  new Credentials.Basic(
                      user,
                      new String(plain, Integer.BYTES, ByteBuffer.wrap(plain).getInt(), UTF_8)));
    } catch (RuntimeException malformed) {
      return Optional.empty();
    }
  }

  private Optional<byte[]> crypt(int mode, String user, byte[] nonce, byte[] input) {
    String hash = localUsers.get().get(user);
    if (hash == null) {
      return Optional.empty();
    }
    byte[] key =
        Algorithm.SHA256
            .newHash()
            .digest(String.join("\n", "berth refresh token", service, user, hash).getBytes(UTF_8));
    try {
      Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
      cipher.init(mode, new SecretKeySpec(key, "AES"), new GCMParameterSpec(TAG_BITS, nonce));
      return Optional.of(cipher.doFinal(input));
    } catch (GeneralSecurityException anotherKey) {
      return Optional.empty();
    }
  }

  private static String encode(byte[] bytes) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
  }

  private static byte[] decode(String text) {
    return Base64.getUrlDecoder().decode(text);
  }
}
