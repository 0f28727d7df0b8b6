package dev.berth.cli.terminal;

import java.io.PrintWriter;
import java.time.Duration;

/** One line that is drawn over and over. Callers on several threads must take turns. */
public final class StatusLine {
  private static final long REDRAW_NANOS = Duration.ofMillis(100).toNanos();

  private final PrintWriter err;
  private final boolean shown;
  private long drawnAt;
  private int width;

  /** It prints nothing unless it is wanted and standard error is a terminal. */
  public StatusLine(PrintWriter err, boolean wanted) {
    this.err = err;
    this.shown = wanted && Terminal.ERR.isAttached();
  }

  /** Whether the line has stood long enough to be read. */
  public boolean isDue() {
    return System.nanoTime() - drawnAt >= REDRAW_NANOS;
  }

  public void draw(String line) {
    drawnAt = System.nanoTime();
    if (shown) {
      err.print("\r" + line + " ".repeat(Math.max(0, width - line.length())) + "\r");
      err.flush();
      width = line.length();
    }
  }

  public void clear() {
    if (width > 0) {
      draw("");
    }
  }
}
