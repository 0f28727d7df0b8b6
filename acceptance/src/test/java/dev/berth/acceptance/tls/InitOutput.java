package dev.berth.acceptance.tls;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.rig.Programs;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What {@code berth init} printed: headings, each followed by its indented commands. */
record InitOutput(String text) {
  /** The tests run as root, where sudo may not be installed. */
  private static final String NO_SUDO = "sudo() { \"$@\"; }\n";

  String user() {
    return find("(?m)^User: (\\S+)$");
  }

  String password() {
    return find("(?m)^Password: (\\S+)$");
  }

  Path config() {
    return Path.of(find("(?m)^  berth serve (\\S+)$"));
  }

  String registry() {
    return find("(?m)^  docker login .* (\\S+)$");
  }

  String hostsDirFlag() {
    return "--hosts-dir=" + find("ctr --hosts-dir ([\\w/.]+)");
  }

  String steps(String heading) {
    return find("(?m)^" + Pattern.quote(heading) + ":\\n((?:  .*\\n)+)").strip();
  }

  /** Runs the steps in a shell, and then in the same shell the command that is added. */
  Programs following(String heading, Programs programs) {
    return programs.under("sh", "-ec", NO_SUDO + steps(heading) + "\nexec \"$@\"", "sh");
  }

  private String find(String regex) {
    Matcher match = Pattern.compile(regex).matcher(text + "\n");
    assertThat(match.find()).as("%s in:%n%s", regex, text).isTrue();
    return match.group(1);
  }
}
