package dev.berth.acceptance.rig;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** A blob or a manifest, with a digest that the test computed itself. */
public final class Content {
  static final ObjectMapper JSON = new ObjectMapper();

  private final String mediaType;
  private final byte[] bytes;
  private final String digest;

  public Content(String mediaType, String algorithm, byte[] bytes) {
    this.mediaType = mediaType;
    this.bytes = bytes;
    this.digest = digest(algorithm, bytes);
  }

  public static String digest(String algorithm, byte[] bytes) {
    try {
      MessageDigest hash = MessageDigest.getInstance(algorithm.replace("sha", "SHA-"));
      return algorithm + ":" + HexFormat.of().formatHex(hash.digest(bytes));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalArgumentException(algorithm, e);
    }
  }

  static String algorithmOf(String digest) {
    return digest.substring(0, digest.indexOf(':'));
  }

  public String mediaType() {
    return mediaType;
  }

  public byte[] bytes() {
    return bytes;
  }

  public String digest() {
    return digest;
  }

  public JsonNode json() throws IOException {
    return JSON.readTree(bytes);
  }

  ObjectNode descriptor() {
    return JSON.createObjectNode()
        .put("mediaType", mediaType)
        .put("digest", digest)
        .put("size", bytes.length);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Content that
        && digest.equals(that.digest)
        && mediaType.equals(that.mediaType);
  }

  @Override
  public int hashCode() {
    return digest.hashCode();
  }

  @Override
  public String toString() {
    return mediaType + " " + digest;
  }
}
