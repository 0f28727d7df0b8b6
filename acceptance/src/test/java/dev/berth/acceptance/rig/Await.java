package dev.berth.acceptance.rig;

import static org.junit.jupiter.api.Assertions.fail;

import java.io.IOException;

/** Waits for something that another process does. */
public final class Await {
  private Await() {}

  public interface Condition {
    boolean holds() throws IOException, InterruptedException;
  }

  public static void until(String what, Condition condition)
      throws IOException, InterruptedException {
    long start = System.nanoTime();
    while (!condition.holds()) {
      if (System.nanoTime() - start > Programs.TIME_LIMIT.toNanos()) {
        fail("Waited " + Programs.TIME_LIMIT.toSeconds() + " s until " + what);
      }
      Thread.sleep(20);
    }
  }
}
