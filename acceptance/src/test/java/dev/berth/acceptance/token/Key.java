package dev.berth.acceptance.token;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.MessageDigest;
import java.security.Signature;
import java.security.SignatureException;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.RSAPublicKey;
import java.security.spec.ECGenParameterSpec;
import java.security.spec.MGF1ParameterSpec;
import java.security.spec.PSSParameterSpec;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.bouncycastle.util.encoders.Base32;

/** A key pair with its JOSE forms, made by the JDK alone so that they check Berth's. */
record Key(KeyPair pair, String algorithm) {
  static final Key RSA = rsa(2048);
  static final Key OTHER_RSA = rsa(2048);

  static Key rsa(int bits) {
    return call(
        () -> {
          var generator = KeyPairGenerator.getInstance("RSA");
          generator.initialize(bits);
          return new Key(generator.generateKeyPair(), "RS256");
        });
  }

  static Key ec() {
    return ec(256);
  }

  static Key ec(int bits) {
    return call(
        () -> {
          var generator = KeyPairGenerator.getInstance("EC");
          generator.initialize(new ECGenParameterSpec("secp" + bits + "r1"));
          return new Key(generator.generateKeyPair(), "ES" + Math.min(bits, 512));
        });
  }

  /** One key in 128 has a coordinate that starts with a zero byte. */
  static Key ecWithLeadingZero() {
    return Stream.generate(Key::ec)
        .filter(key -> !key.thumbprint().equals(key.thumbprintWithoutLeadingZeros()))
        .findFirst()
        .orElseThrow();
  }

  static Key ed25519() {
    return call(() -> new Key(KeyPairGenerator.getInstance("Ed25519").generateKeyPair(), "EdDSA"));
  }

  Key using(String other) {
    return new Key(pair, other);
  }

  JsonObject jwk() {
    return jwk(true);
  }

  /** With its members in the order that RFC 7638 hashes. */
  private JsonObject jwk(boolean padded) {
    if (pair.getPublic() instanceof RSAPublicKey rsa) {
      return JsonObject.of(
          "e", number(rsa.getPublicExponent(), 0), "kty", "RSA", "n", number(rsa.getModulus(), 0));
    }
    if (pair.getPublic() instanceof ECPublicKey ec) {
      int bits = ec.getParams().getCurve().getField().getFieldSize();
      int width = padded ? (bits + 7) / 8 : 0;
      return JsonObject.of("crv", "P-" + bits, "kty", "EC")
          .put("x", number(ec.getW().getAffineX(), width))
          .put("y", number(ec.getW().getAffineY(), width));
    }
    byte[] x = Arrays.copyOfRange(pair.getPublic().getEncoded(), 12, 44);
    return JsonObject.of("crv", "Ed25519", "kty", "OKP", "x", base64url(x));
  }

  String thumbprint() {
    return base64url(sha256(jwk().encode().getBytes(UTF_8)));
  }

  String thumbprintWithoutLeadingZeros() {
    return base64url(sha256(jwk(false).encode().getBytes(UTF_8)));
  }

  String libtrust() {
    String text = Base32.toBase32String(Arrays.copyOf(sha256(pair.getPublic().getEncoded()), 30));
    return String.join(":", text.split("(?<=\\G.{4})"));
  }

  /** HMAC is keyed with the public key, which a careless verifier would take for a secret. */
  byte[] sign(byte[] content) {
    String bits = algorithm.substring(2);
    return call(
        () -> {
          if (algorithm.startsWith("HS")) {
            Mac mac = Mac.getInstance("HmacSHA" + bits);
            mac.init(new SecretKeySpec(pair.getPublic().getEncoded(), mac.getAlgorithm()));
            return mac.doFinal(content);
          }
          Signature signature = signature();
          signature.initSign(pair.getPrivate());
          signature.update(content);
          return signature.sign();
        });
  }

  boolean signed(String jwt) {
    int dot = jwt.lastIndexOf('.');
    return call(
        () -> {
          Signature signature = signature();
          signature.initVerify(pair.getPublic());
          signature.update(jwt.substring(0, dot).getBytes(UTF_8));
          try {
            return signature.verify(Base64.getUrlDecoder().decode(jwt.substring(dot + 1)));
          } catch (SignatureException ofAnotherKindOfKey) {
            return false;
          }
        });
  }

  private Signature signature() throws GeneralSecurityException {
    String bits = algorithm.substring(2);
    return switch (algorithm.substring(0, 2)) {
      case "RS" -> Signature.getInstance("SHA" + bits + "withRSA");
      case "ES" -> Signature.getInstance("SHA" + bits + "withECDSAinP1363Format");
      case "PS" -> {
        Signature pss = Signature.getInstance("RSASSA-PSS");
        String hash = "SHA-" + bits;
        int salt = Integer.parseInt(bits) / 8;
        pss.setParameter(new PSSParameterSpec(hash, "MGF1", new MGF1ParameterSpec(hash), salt, 1));
        yield pss;
      }
      default -> Signature.getInstance("Ed25519");
    };
  }

  Path write(Path file) throws IOException {
    return Files.writeString(file, pem("PRIVATE KEY", pair.getPrivate().getEncoded()));
  }

  static String jwks(JsonObject... keys) {
    return JsonObject.of("keys", List.of(keys)).encode();
  }

  static String pem(String label, byte[] der) {
    String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der);
    return "-----BEGIN " + label + "-----\n" + body + "\n-----END " + label + "-----\n";
  }

  static String base64url(byte[] bytes) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
  }

  static <T> T call(Callable<T> work) {
    try {
      return work.call();
    } catch (Exception e) {
      throw new AssertionError(e);
    }
  }

  private static String number(BigInteger value, int width) {
    int bytes = Math.max(width, (value.bitLength() + 7) / 8);
    return base64url(HexFormat.of().parseHex(("%0" + 2 * bytes + "x").formatted(value)));
  }

  private static byte[] sha256(byte[] bytes) {
    return call(() -> MessageDigest.getInstance("SHA-256").digest(bytes));
  }
}
