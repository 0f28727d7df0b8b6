package dev.berth.acceptance.durability;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.function.Predicate;

/** Answers from a process's system calls what a power cut at a given moment would have kept. */
record SyncTrace(List<SystemCall> calls) {
  /** The calls that strace must record; {@code ?} marks those that some processors lack. */
  static final String CALLS =
      "?mkdir,mkdirat,?rename,?renameat,renameat2,fsync,fdatasync,ftruncate,"
          + "write,writev,pwrite64,pwritev,sendto,sendmsg";

  /** When each 201 whose Location ends in {@code location} began to be sent. */
  List<Integer> created(String location) {
    return matching(
            call ->
                call.arguments().contains("\"HTTP/1.1 201 ")
                    && call.arguments().contains(location + "\\r\\n"))
        .stream()
        .map(SystemCall::start)
        .toList();
  }

  /** When a reader could first have seen the file. */
  int appearance(Path file) {
    return renamesTo(file).stream().mapToInt(SystemCall::start).min().orElseThrow();
  }

  /** The file's bytes, its name, and the name of each new folder above it were all on the disk. */
  void assertDurable(Path file, int moment) {
    assertThat(matching(call -> call.isWriteTo(file))).as("writes in place to %s", file).isEmpty();
    List<SystemCall> renames = renamesTo(file);
    for (SystemCall rename : renames) {
      Path source = rename.path(0);
      int written =
          matching(call -> call.isWriteTo(source)).stream()
              .mapToInt(SystemCall::end)
              .max()
              .orElse(-1);
      assertSynced(source, written, rename.start(), "before its rename to " + file);
    }
    // A later rename only swaps one synced file for another, so the first one counts.
    assertSynced(file.getParent(), renames.get(0).end(), moment, "after the rename to " + file);
    for (Path above = file.getParent(); above != null; above = above.getParent()) {
      Path folder = above;
      for (SystemCall mkdir : matching(call -> call.isMkdirOf(folder))) {
        // Another thread can see the folder, and sync its parent, before strace logs the return.
        assertSynced(folder.getParent(), mkdir.start(), moment, "after the mkdir of " + folder);
      }
    }
  }

  /** For a file that the process found: every name from {@code top} down to it was synced. */
  void assertNamesDurable(Path top, Path file, int moment) {
    for (Path folder = file.getParent(); folder.startsWith(top); folder = folder.getParent()) {
      assertSynced(folder, -1, moment, "on the way to " + file);
    }
  }

  private void assertSynced(Path path, int after, int before, String when) {
    List<SystemCall> syncs = matching(call -> call.isSyncOf(path));
    assertThat(syncs)
        .as("a sync of %s %s, between lines %d and %d", path, when, after + 1, before + 1)
        .anyMatch(sync -> sync.start() > after && sync.end() < before);
  }

  private List<SystemCall> renamesTo(Path file) {
    List<SystemCall> renames = matching(call -> call.isRenameTo(file));
    assertThat(renames).as("renames to %s", file).isNotEmpty();
    return renames;
  }

  private List<SystemCall> matching(Predicate<SystemCall> test) {
    return calls.stream().filter(test).toList();
  }
}
