package dev.berth.acceptance.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/**
 * What must hold of a parser for any input. As a test it replays its seeds and past findings, and
 * {@code tools/fuzz} hands it to Jazzer. A target for a private parser stands in that one's
 * package.
 */
public abstract class FuzzTarget {
  protected static final String DIGEST = "sha256:" + "ab".repeat(32);
  static final Path HOME = Path.of(System.getProperty("berth.home"));

  /** Well-formed inputs, from which Jazzer starts. */
  protected abstract List<byte[]> seeds() throws Exception;

  /**
   * Whether the parser took the input. False is a proper refusal; whatever is thrown is a fault.
   */
  protected abstract boolean accepts(byte[] input) throws Exception;

  @Test
  protected void acceptsItsSeeds() throws Exception {
    assertThat(seeds()).isNotEmpty();
    for (byte[] seed : seeds()) {
      assertThat(accepts(seed)).as(text(seed)).isTrue();
    }
  }

  @SuppressWarnings("StreamResourceLeak") // JUnit closes it.
  @TestFactory
  protected Stream<DynamicTest> holdsForWhatOnceBrokeIt() throws IOException {
    Stream<Path> files = Files.isDirectory(findings()) ? Files.list(findings()) : Stream.empty();
    return DynamicTest.stream(files, Path::toString, file -> accepts(Files.readAllBytes(file)));
  }

  Path findings() {
    return HOME.resolve("acceptance/src/test/findings")
        .resolve(getClass().getSimpleName().replace("FuzzTest", ""));
  }

  protected static List<byte[]> texts(String... texts) {
    return Stream.of(texts).map(text -> text.getBytes(UTF_8)).toList();
  }

  protected static String text(byte[] input) {
    return new String(input, UTF_8);
  }

  /** The caller deletes it. */
  protected static Path fileOf(byte[] content) throws IOException {
    return Files.write(Files.createTempFile("berth-fuzz", ""), content);
  }
}
