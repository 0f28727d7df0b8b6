package dev.berth.storage.claim;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.oci.Digest;
import dev.berth.storage.driver.StorageKey;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/**
 * Stands for something that a writer may rely on and the collector may remove. Two things that
 * share a hash are spared together, so a collision can only keep garbage.
 */
public record Name(long hash) {
  /** A digest's bytes, which all repositories share. */
  public static Name data(Digest digest) {
    return of("data " + digest);
  }

  /** A repository's links to a blob or manifest. */
  public static Name link(String repository, Digest digest) {
    return of("link " + digest + " " + repository);
  }

  public static Name tag(String repository, String tag) {
    return of("tag " + tag + " " + repository);
  }

  /** What a repository needs for as long as it has any manifest. */
  public static Name repository(String repository) {
    return of("repository " + repository);
  }

  /** One of Berth's own files, on which no writer relies. */
  public static Name file(StorageKey key) {
    return of("file " + key.path());
  }

  static byte[] encode(Collection<Name> names) {
    ByteBuffer bytes = ByteBuffer.allocate(names.size() * Long.BYTES);
    names.forEach(name -> bytes.putLong(name.hash));
    return bytes.array();
  }

  static List<Name> decode(ByteBuffer bytes) {
    List<Name> names = new ArrayList<>();
    while (bytes.hasRemaining()) {
      names.add(new Name(bytes.getLong()));
    }
    return names;
  }

  private static Name of(String text) {
    try {
      return new Name(
          ByteBuffer.wrap(MessageDigest.getInstance("SHA-256").digest(text.getBytes(UTF_8)))
              .getLong());
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
