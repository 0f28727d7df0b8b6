package dev.berth.config;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** The one place that reads files that people type, however their editor saved them. */
public final class TextFiles {
  private static final String BYTE_ORDER_MARK = "\uFEFF";
  private static final String DOS_END_OF_FILE = "\u001A";

  private TextFiles() {}

  /**
   * Reads UTF-8, UTF-16 or UTF-32, and returns text with no byte-order mark and LF line ends.
   *
   * @throws ConfigException if the file is unreadable, too large, or in another encoding
   */
  public static String read(Path file, int maxBytes) {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes(maxBytes);
      if (in.read() >= 0) {
        throw new ConfigException(file + ": larger than the limit of " + maxBytes + " bytes");
      }
    } catch (NoSuchFileException e) {
      throw new ConfigException(file + ": no such file");
    } catch (AccessDeniedException e) {
      throw new ConfigException(file + ": permission denied");
    } catch (IOException e) {
      throw new ConfigException(file + ": cannot be read: " + e.getMessage());
    }
    return normalize(decode(file, bytes));
  }

  static String normalize(String text) {
    int start = 0;
    while (text.startsWith(BYTE_ORDER_MARK, start)) {
      start++;
    }
    int end = text.length() - (text.endsWith(DOS_END_OF_FILE) ? 1 : 0);
    return text.substring(start, end).replace("\r\n", "\n").replace('\r', '\n');
  }

  private static String decode(Path file, byte[] bytes) {
    Charset charset = charsetOf(bytes);
    CharBuffer text = CharBuffer.allocate(bytes.length);
    boolean failed = charset.newDecoder().decode(ByteBuffer.wrap(bytes), text, true).isError();
    String decoded = text.flip().toString();
    if (failed) {
      int line = (int) normalize(decoded).chars().filter(c -> c == '\n').count() + 1;
      throw Origin.line(file.toString(), line)
          .mistake("", "not valid " + charset + " text; save the file as UTF-8");
    }
    return decoded;
  }

  /** As YAML 1.2 section 5.2 detects it: by a mark, or by the zeros around an ASCII character. */
  private static Charset charsetOf(byte[] bytes) {
    if (bytes.length < 2) {
      return UTF_8;
    }
    ByteBuffer start = ByteBuffer.wrap(bytes);
    char first = start.getChar(0);
    boolean littleEndian = first == 0xFFFE || bytes[1] == 0;
    if (first == 0) {
      return Charset.forName("UTF-32BE");
    }
    if (littleEndian) {
      return bytes.length >= 4 && start.getChar(2) == 0 ? Charset.forName("UTF-32LE") : UTF_16LE;
    }
    return first == 0xFEFF || bytes[0] == 0 ? UTF_16BE : UTF_8;
  }
}
