package dev.berth.cli.transfer;

import dev.berth.cli.archive.Meter;
import dev.berth.cli.gc.Words;
import java.io.PrintWriter;

/** One line on a terminal that is redrawn as bytes move. Elsewhere it prints nothing. */
final class ProgressLine implements Meter, AutoCloseable {
  private static final long REDRAW_NANOS = 100_000_000;

  private final PrintWriter err;
  private final boolean shown = Terminal.ERR.isAttached();
  private String step = "";
  private long total;
  private long done;
  private long drawnAt;
  private int width;

  ProgressLine(PrintWriter err) {
    this.err = err;
  }

  @Override
  public synchronized void begin(String step, long totalBytes) {
    this.step = step;
    total = totalBytes;
    done = 0;
    draw();
  }

  @Override
  public synchronized void advance(long bytes) {
    done += bytes;
    if (done == total || System.nanoTime() - drawnAt >= REDRAW_NANOS) {
      draw();
    }
  }

  private void draw() {
    drawnAt = System.nanoTime();
    String share = total <= 0 ? "" : " of " + Words.size(total) + " (" + done * 100 / total + "%)";
    replace(step + " " + Words.size(done) + share);
  }

  private void replace(String line) {
    if (shown) {
      err.print("\r" + line + " ".repeat(Math.max(0, width - line.length())) + "\r");
      err.flush();
      width = line.length();
    }
  }

  synchronized void warn(String text) {
    replace("");
    err.println("warning: " + Words.harmless(text));
  }

  @Override
  public void close() {
    clear();
  }

  synchronized void clear() {
    replace("");
  }
}
