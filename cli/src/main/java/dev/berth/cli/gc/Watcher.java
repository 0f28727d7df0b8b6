package dev.berth.cli.gc;

import dev.berth.gc.Item;
import dev.berth.gc.Progress;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Follows a collection: draws its progress on one line, and notes what a dry run would remove. */
final class Watcher implements Progress {
  private static final long REDRAW_NANOS = Duration.ofMillis(100).toNanos();
  private static final Set<Item.Kind> LISTED =
      Set.of(Item.Kind.TAG, Item.Kind.ATTACHED_TAG, Item.Kind.MANIFEST);

  private final PrintWriter err;
  private final boolean draws;
  private final boolean lists;
  private final List<Item> listed = new ArrayList<>();
  private @Nullable Stage shown;
  private long drawn;
  private int width;

  Watcher(PrintWriter err, boolean draws, boolean lists) {
    this.err = err;
    this.draws = draws;
    this.lists = lists;
  }

  /** Whether standard error is a terminal. Java itself tells that only of input and output. */
  @SuppressWarnings("SystemConsoleNull") // Java 17 has no Console.isTerminal.
  static boolean isTerminal() {
    try {
      String device = Files.readSymbolicLink(Path.of("/proc/self/fd/2")).toString();
      return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty");
    } catch (IOException notLinux) {
      return System.console() != null;
    }
  }

  @Override
  public synchronized void advanced(Stage stage, long done, long total) {
    if (!draws || (stage == shown && System.nanoTime() - drawn < REDRAW_NANOS)) {
      return;
    }
    shown = stage;
    drawn = System.nanoTime();
    String counted = ": " + done + " of " + total;
    draw(
        switch (stage) {
          case WAITING_FOR_PUSHES -> "Waiting for running pushes";
          case READING_REPOSITORIES -> "Reading repositories" + counted;
          case LISTING_BLOBS -> "Listing blobs: " + 100 * done / Math.max(1, total) + "%";
          case REMOVING -> "Removing" + counted;
        });
  }

  @Override
  public synchronized void removed(Item item) {
    if (lists && LISTED.contains(item.kind())) {
      listed.add(item);
    }
  }

  synchronized List<Item> listed() {
    return listed.stream()
        .sorted(Comparator.comparing(Item::repository).thenComparing(Item::label))
        .toList();
  }

  synchronized void clearLine() {
    if (width > 0) {
      draw("");
    }
  }

  private void draw(String line) {
    err.print("\r" + " ".repeat(width) + "\r" + line);
    err.flush();
    width = line.length();
  }
}
