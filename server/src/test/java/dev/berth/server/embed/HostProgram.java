package dev.berth.server.embed;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/** Embeds registries in a JVM where nothing else runs, and prints what it sees. */
final class HostProgram {
  private static final Set<Thread> AT_FIRST = Thread.getAllStackTraces().keySet();

  private HostProgram() {}

  public static void main(String[] args) throws IOException {
    try (var registry = EmbeddedRegistry.start()) {
      System.out.println("push " + Calls.to(registry).push());
      System.out.println("threads while running: " + !newThreads().isEmpty());
    }
    System.out.println("after one in memory: " + newThreads());

    var builder =
        EmbeddedRegistry.builder()
            .directory(Path.of(args[0]))
            .user("ci", "secret")
            .setting("gc.interval", "1s");
    try (var registry = builder.start()) {
      System.out.println("push " + Calls.to(registry).as("ci:secret").push());
      Thread.currentThread().interrupt();
    }
    System.out.println("still interrupted: " + Thread.interrupted());
    System.out.println("after one on a directory: " + newThreads());

    Path underAFile = Path.of(args[1], "store");
    try {
      builder.directory(underAFile).start().close();
    } catch (IllegalStateException e) {
      System.out.println("after a failed start: " + newThreads());
    }
  }

  private static List<String> newThreads() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> !AT_FIRST.contains(thread))
        .map(thread -> thread.getName().replaceFirst("-\\d+$", ""))
        .toList();
  }
}
