package dev.berth.cli.setup;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.util.function.Supplier;

/** Rewrites a file that a server is reading and another command may be changing. */
final class SharedFile {
  private SharedFile() {}

  /**
   * Calls {@code content} under a lock, and puts its text in place in one step. A link, and the
   * file's owner and mode, stay as they are; a new file is its owner's alone.
   */
  static synchronized void rewrite(Path path, Supplier<String> content) throws IOException {
    Path file = Files.exists(path) ? path.toRealPath() : path;
    Path folder = Files.createDirectories(NewFiles.parent(file).normalize());
    // The lock is on a file of its own, because the rename replaces this one.
    Path lock = folder.resolve("." + file.getFileName() + ".lock");
    boolean firstUse = Files.notExists(lock);
    try (FileChannel locked = FileChannel.open(lock, CREATE, WRITE)) {
      locked.lock();
      if (firstUse) {
        copyOwner(file, lock);
      }
      String text = content.get();
      Path draft = Files.createTempFile(folder, "." + file.getFileName(), ".new");
      try (FileChannel channel = FileChannel.open(draft, WRITE)) {
        Channels.newOutputStream(channel).write(text.getBytes(UTF_8));
        copyOwner(file, draft);
        if (Files.exists(file)) {
          Files.setPosixFilePermissions(draft, Files.getPosixFilePermissions(file));
        }
        channel.force(true);
        Files.move(draft, file, ATOMIC_MOVE);
      } finally {
        Files.deleteIfExists(draft);
      }
      NewFiles.syncFolder(folder);
    }
  }

  /** After a change made with sudo, the server's own account must still be able to read. */
  private static void copyOwner(Path from, Path to) throws IOException {
    if (Files.notExists(from)) {
      return;
    }
    PosixFileAttributes wanted = Files.readAttributes(from, PosixFileAttributes.class);
    PosixFileAttributeView view = Files.getFileAttributeView(to, PosixFileAttributeView.class);
    PosixFileAttributes found = view.readAttributes();
    if (!found.owner().equals(wanted.owner())) {
      view.setOwner(wanted.owner());
    }
    if (!found.group().equals(wanted.group())) {
      view.setGroup(wanted.group());
    }
  }
}
