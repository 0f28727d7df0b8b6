package dev.berth.auth.pem;

import dev.berth.config.ConfigException;
import dev.berth.config.TextFiles;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;

/**
 * What stands between one BEGIN line and its END line. Libraries overlook an indented block, or one
 * behind the byte-order mark that joining two files leaves, and so would drop a CA or a CRL unseen.
 */
record PemBlock(String type, String base64, boolean encrypted, String where) {
  private static final String DASHES = "-----";
  private static final String BEGIN = DASHES + "BEGIN ";
  private static final int MAX_FILE_BYTES = 4 << 20;

  static List<PemBlock> read(Path file) {
    String text = TextFiles.read(file, MAX_FILE_BYTES).replace("\uFEFF", "");
    List<PemBlock> blocks = new ArrayList<>();
    int begin = text.indexOf(BEGIN);
    while (begin >= 0) {
      String where = file + ": PEM block " + (blocks.size() + 1);
      int next = text.indexOf(BEGIN, begin + BEGIN.length());
      String block = text.substring(begin + BEGIN.length(), next < 0 ? text.length() : next);
      blocks.add(parse(block, where));
      begin = next;
    }
    return blocks;
  }

  private static PemBlock parse(String block, String where) {
    String type = block.substring(0, Math.max(0, block.indexOf(DASHES)));
    int start = type.length() + DASHES.length();
    int end = block.indexOf(DASHES + "END " + type + DASHES, start);
    if (end < 0) {
      throw new ConfigException(where + " has no END line; the file may be cut short");
    }
    String body = block.substring(start, end);
    boolean encrypted = type.startsWith("ENCRYPTED") || body.contains("4,ENCRYPTED");
    return new PemBlock(type, body.replaceAll("\\s", ""), encrypted, where);
  }

  byte[] der() {
    try {
      return Base64.getDecoder().decode(base64);
    } catch (IllegalArgumentException e) {
      throw mistake("is not valid Base64");
    }
  }

  ConfigException mistake(String problem) {
    return new ConfigException(where + " " + problem);
  }

  @Override
  public String toString() {
    return where;
  }
}
