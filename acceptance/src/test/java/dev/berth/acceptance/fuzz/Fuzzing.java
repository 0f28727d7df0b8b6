package dev.berth.acceptance.fuzz;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** What Jazzer calls. {@code tools/fuzz} names the target and its corpus in system properties. */
public final class Fuzzing {
  private static FuzzTarget target;

  private Fuzzing() {}

  public static void fuzzerInitialize() throws Exception {
    var constructor = Class.forName(System.getProperty("fuzz.target")).getDeclaredConstructor();
    constructor.setAccessible(true);
    target = (FuzzTarget) constructor.newInstance();
    List<byte[]> seeds = target.seeds();
    for (int i = 0; i < seeds.size(); i++) {
      Files.write(Path.of(System.getProperty("fuzz.corpus"), "seed-" + i), seeds.get(i));
    }
  }

  public static void fuzzerTestOneInput(byte[] input) throws Exception {
    target.accepts(input);
  }
}
