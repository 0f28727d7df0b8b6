package dev.berth.acceptance.durability;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A successful call in the output of {@code strace -f -y}. Times are line numbers: a call that
 * overlaps another thread's starts on one line and ends on a later one.
 */
record SystemCall(String name, String arguments, int start, int end) {
  private static final Pattern WHOLE = Pattern.compile("\\d+ +(\\w+)\\((.*)\\) += \\d+.*");
  private static final Pattern RESUMED = Pattern.compile("(\\d+) +<\\.\\.\\. \\w+ resumed>(.*)");
  private static final String UNFINISHED = " <unfinished ...>";
  private static final Pattern DESCRIPTOR = Pattern.compile("\\d+<([^>]*)>");
  private static final Pattern QUOTED = Pattern.compile("\"([^\"]*)\"");

  static List<SystemCall> parse(List<String> lines) {
    var calls = new ArrayList<SystemCall>();
    var unfinished = new HashMap<String, Integer>();
    for (int end = 0; end < lines.size(); end++) {
      String line = lines.get(end);
      if (line.endsWith(UNFINISHED)) {
        unfinished.put(line.substring(0, line.indexOf(' ')), end);
        continue;
      }
      int start = end;
      Matcher resumed = RESUMED.matcher(line);
      if (resumed.matches()) {
        start = unfinished.remove(resumed.group(1));
        line = lines.get(start).replace(UNFINISHED, "") + resumed.group(2);
      }
      Matcher whole = WHOLE.matcher(line);
      if (whole.matches()) {
        calls.add(new SystemCall(whole.group(1), whole.group(2), start, end));
      }
    }
    return calls;
  }

  boolean isSyncOf(Path path) {
    return (name.equals("fsync") || name.equals("fdatasync")) && actsOn(path);
  }

  boolean isWriteTo(Path path) {
    return (name.contains("write") || name.equals("ftruncate")) && actsOn(path);
  }

  boolean isRenameTo(Path path) {
    return name.startsWith("rename") && path(1).equals(path);
  }

  boolean isMkdirOf(Path path) {
    return name.startsWith("mkdir") && path(0).equals(path);
  }

  /** The call's nth path argument. */
  Path path(int index) {
    return Path.of(QUOTED.matcher(arguments).results().toList().get(index).group(1));
  }

  private boolean actsOn(Path path) {
    Matcher descriptor = DESCRIPTOR.matcher(arguments);
    return descriptor.lookingAt() && descriptor.group(1).equals(path.toString());
  }
}
