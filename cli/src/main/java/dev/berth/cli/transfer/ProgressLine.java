package dev.berth.cli.transfer;

import dev.berth.cli.archive.Meter;
import dev.berth.cli.terminal.StatusLine;
import dev.berth.cli.terminal.Words;
import java.io.PrintWriter;

/** One line on a terminal that is redrawn as bytes move. Elsewhere it prints nothing. */
final class ProgressLine implements Meter, AutoCloseable {

  private final PrintWriter err;
  private final StatusLine line;
  private String step = "";
  private long total;
  private long done;

  ProgressLine(PrintWriter err) {
    this.err = err;
    this.line = new StatusLine(err, true);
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
    if (done == total || line.isDue()) {
      draw();
    }
  }

  private void draw() {

    String share = total <= 0 ? "" : " of " + Words.size(total) + " (" + done * 100 / total + "%)";
    line.draw(step + " " + Words.size(done) + share);
  }

  synchronized void warn(String text) {
    line.clear();
    err.println("warning: " + Words.harmless(text));
  }

  @Override
  public void close() {
    clear();
  }

  synchronized void clear() {
    line.clear();
  }
}
