package dev.berth.cli.archive;

import java.io.IOException;
import java.io.InputStream;
import java.util.HexFormat;
import java.util.Locale;
import java.util.stream.Stream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;

/** How bytes are packed, by their first few. */
enum Compression {
  GZIP("1f8b"),
  ZSTD("28b52ffd"),
  XZ("fd377a585a00"),
  BZIP2("425a68"),
  ZIP("504b0304"),
  NONE("");

  private static final int LONGEST_MAGIC = 6;

  private final String magic;

  Compression(String magic) {
    this.magic = magic;
  }

  /** Leaves the stream, which must support marks, where it was. */
  static Compression of(InputStream in) throws IOException {
    in.mark(LONGEST_MAGIC);
    String start = HexFormat.of().formatHex(in.readNBytes(LONGEST_MAGIC));
    in.reset();
    return Stream.of(values())
        .filter(kind -> start.startsWith(kind.magic))
        .findFirst()
        .orElse(NONE);
  }

  /** Unlike the JDK's reader, this one finds every member of a file that comes through a pipe. */
  static InputStream gunzip(InputStream in) throws IOException {
    return GzipCompressorInputStream.builder()
        .setInputStream(in)
        .setDecompressConcatenated(true)
        .get();
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
