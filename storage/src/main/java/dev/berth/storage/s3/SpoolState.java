package dev.berth.storage.s3;

import dev.berth.oci.Digest;
import dev.berth.storage.driver.StorageKey;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * An upload between two requests, as one object. Its bytes are those of the runs, then the pieces,
 * then the inline rest. All that it names is written once, or named by ETag, so a state always
 * means the same bytes, even if two processes wrote to the upload at once and only one's state
 * remains.
 *
 * @param runs multipart uploads of full parts; each but the last has as many as S3 allows
 * @param pieces objects that together are short of a full part
 * @param spent pieces that have gone into a part, and wait to be removed with the upload
 */
record SpoolState(
    long partBytes,
    List<Run> runs,
    List<Piece> pieces,
    List<StorageKey> spent,
    Inline inline,
    Optional<Digest> digest) {
  static final int MAX_BYTES = 32 << 20;
  private static final int FORMAT = 1;

  record Run(Bucket.Multipart upload, List<String> etags) {}

  record Piece(StorageKey key, long size) {}

  /** Wraps the array, which a record should not hold bare. */
  static final class Inline {
    final byte[] bytes;

    Inline(byte[] bytes) {
      this.bytes = bytes;
    }
  }

  static SpoolState empty(long partBytes) {
    return new SpoolState(
        partBytes, List.of(), List.of(), List.of(), new Inline(new byte[0]), Optional.empty());
  }

  long size() {
    return partBytes * runs.stream().mapToLong(run -> run.etags().size()).sum()
        + pieces.stream().mapToLong(Piece::size).sum()
        + inline.bytes.length;
  }

  /** Keys are kept relative to the upload's directory. */
  byte[] encode(StorageKey directory) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (DataOutputStream out = new DataOutputStream(bytes)) {
      out.writeInt(FORMAT);
      out.writeLong(partBytes);
      writeList(
          out,
          runs,
          run -> {
            out.writeUTF(run.upload().key().below(directory));
            out.writeUTF(run.upload().id());
            writeList(out, run.etags(), out::writeUTF);
          });
      writeList(
          out,
          pieces,
          piece -> {
            out.writeUTF(piece.key().below(directory));
            out.writeLong(piece.size());
          });
      writeList(out, spent, key -> out.writeUTF(key.below(directory)));
      out.writeUTF(digest.map(Digest::toString).orElse(""));
      out.write(inline.bytes);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  static SpoolState decode(byte[] bytes, StorageKey directory) {
    try (DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes))) {
      if (in.readInt() != FORMAT) {
        throw new IOException("a later Berth wrote it");
      }
      long partBytes = in.readLong();
      List<Run> runs =
          readList(
              in,
              () ->
                  new Run(
                      new Bucket.Multipart(directory.child(in.readUTF()), in.readUTF()),
                      readList(in, in::readUTF)));
      List<Piece> pieces =
          readList(in, () -> new Piece(directory.child(in.readUTF()), in.readLong()));
      List<StorageKey> spent = readList(in, () -> directory.child(in.readUTF()));
      Optional<Digest> digest = Digest.tryParse(in.readUTF());
      return new SpoolState(partBytes, runs, pieces, spent, new Inline(in.readAllBytes()), digest);
    } catch (IOException e) {
      throw new UncheckedIOException("cannot read the state of " + directory, e);
    }
  }

  private interface Writer<T> {
    void write(T item) throws IOException;
  }

  private interface Reader<T> {
    T read() throws IOException;
  }

  private static <T> void writeList(DataOutputStream out, List<T> items, Writer<T> writer)
      throws IOException {
    out.writeInt(items.size());
    for (T item : items) {
      writer.write(item);
    }
  }

  private static <T> List<T> readList(DataInputStream in, Reader<T> reader) throws IOException {
    List<T> items = new ArrayList<>();
    for (int left = in.readInt(); left > 0; left--) {
      items.add(reader.read());
    }
    return items;
  }
}
