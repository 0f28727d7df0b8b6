package dev.berth.acceptance.durability;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Shows that the check in {@link SyncOrderIT} can fail, in each way that it should. */
class SyncTraceTest {
  private final List<String> lines =
      new ArrayList<>(
          List.of(
              "7  mkdir(\"/s/a\", 0777)       = 0",
              "7  fsync(5</s>)                = 0",
              "7  write(5</s/a/tmp>, \"x\", 1) = 1",
              "7  fdatasync(5</s/a/tmp>)      = 0 (DELAYED)",
              "7  rename(\"/s/a/tmp\", \"/s/a/link\") = 0",
              "7  fsync(5</s/a> <unfinished ...>",
              "7  <... fsync resumed>)        = 0",
              "8  write(9<socket:[1]>, \"HTTP/1.1 201 Created\\r\\nlocation: /x\\r\\n\", 9) = 9"));

  @Test
  void acceptsTheRightOrder() {
    assertThatCode(this::check).doesNotThrowAnyException();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3, 4, 6})
  void refusesAMissingStep(int line) {
    lines.remove(line);
    assertThatThrownBy(this::check).isInstanceOf(AssertionError.class);
  }

  @ParameterizedTest
  @CsvSource({"0,1", "2,3", "3,4", "4,5", "6,7"})
  void refusesStepsOutOfOrder(int first, int second) {
    Collections.swap(lines, first, second);
    assertThatThrownBy(this::check).isInstanceOf(AssertionError.class);
  }

  @Test
  void refusesAFailedSync() {
    lines.set(1, "7  fsync(5</s>) = -1 EIO (Input/output error)");
    assertThatThrownBy(this::check).hasMessageContaining("after the mkdir of /s/a");
  }

  @Test
  void refusesAWriteInPlace() {
    lines.add("7  write(5</s/a/link>, \"y\", 1) = 1");
    assertThatThrownBy(this::check).hasMessageContaining("writes in place");
  }

  private void check() {
    var trace = new SyncTrace(SystemCall.parse(lines));
    trace.assertDurable(Path.of("/s/a/link"), trace.created("/x").get(0));
  }
}
