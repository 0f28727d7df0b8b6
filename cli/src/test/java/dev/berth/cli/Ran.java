package dev.berth.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;

/** What a command printed, and how it ended. */
record Ran(int status, String out, String err) {
  static Ran berth(Object... words) {
    var out = new StringWriter();
    var err = new StringWriter();
    String[] args = Arrays.stream(words).map(Object::toString).toArray(String[]::new);
    int status = Main.run(args, new PrintWriter(out), new PrintWriter(err));
    return new Ran(status, out.toString(), err.toString());
  }

  static String mode(Path file) throws IOException {
    return PosixFilePermissions.toString(Files.getPosixFilePermissions(file));
  }

  Ran succeeds() {
    assertThat(status).as(err).isZero();
    return this;
  }

  void fails(int expected, String cause) {
    assertThat(status).as(out).isEqualTo(expected);
    assertThat(err.lines().findFirst().orElse("")).contains(cause);
  }

  /** The rest of the line that starts with this label. */
  String after(String label) {
    return out.lines()
        .filter(line -> line.startsWith(label))
        .findFirst()
        .orElseThrow()
        .substring(label.length());
  }
}
