package dev.berth.acceptance.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;

/** A blob or a manifest: bytes, a media type, and a digest computed without Berth's help. */
public final class Content {
  static final ObjectMapper JSON = new ObjectMapper();
  private static final AtomicLong SEEDS = new AtomicLong();

  private final String mediaType;
  private final byte[] bytes;
  private final String algorithm;

  private Content(String mediaType, byte[] bytes, String algorithm) {
    this.mediaType = mediaType;
    this.bytes = bytes;
    this.algorithm = algorithm;
  }

  public static Content of(String mediaType, byte[] bytes) {
    return new Content(mediaType, bytes, "sha256");
  }

  public static Content of(String mediaType, String text) {
    return of(mediaType, text.getBytes(UTF_8));
  }

  /** A layer that differs from every other one made in this JVM. */
  public static Content layer(int size) {
    var bytes = new byte[size];
    new Random(SEEDS.incrementAndGet()).nextBytes(bytes);
    return of(Manifest.GZIP_LAYER, bytes);
  }

  public static Content config() {
    return of(Manifest.OCI_CONFIG, "{\"os\":\"linux\",\"n\":" + SEEDS.incrementAndGet() + "}");
  }

  public static Content emptyJson() {
    return of("application/vnd.oci.empty.v1+json", "{}");
  }

  public Content hashedWith(String otherAlgorithm) {
    return new Content(mediaType, bytes, otherAlgorithm);
  }

  public Content typed(String otherMediaType) {
    return new Content(otherMediaType, bytes, algorithm);
  }

  public String mediaType() {
    return mediaType;
  }

  public byte[] bytes() {
    return bytes;
  }

  public byte[] slice(int from, int toExclusive) {
    return Arrays.copyOfRange(bytes, from, toExclusive);
  }

  public int size() {
    return bytes.length;
  }

  public String digest() {
    try {
      var hash = MessageDigest.getInstance(algorithm.replace("sha", "SHA-"));
      return algorithm + ":" + HexFormat.of().formatHex(hash.digest(bytes));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalArgumentException(algorithm, e);
    }
  }

  public ObjectNode descriptor() {
    return JSON.createObjectNode()
        .put("mediaType", mediaType)
        .put("digest", digest())
        .put("size", size());
  }
}
