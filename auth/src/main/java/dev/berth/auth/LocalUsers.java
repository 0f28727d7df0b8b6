package dev.berth.auth;

import dev.berth.auth.password.Htpasswd;
import dev.berth.config.AuthConfig;
import dev.berth.config.FileWatcher;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/**
 * The bcrypt hashes of {@code htpasswd} and {@code users}, which reload apart. The config file
 * wins.
 */
final class LocalUsers implements Supplier<Map<String, String>> {
  private Map<String, String> fromFile = Map.of();
  private Map<String, String> inline = Map.of();
  private volatile Map<String, String> all = Map.of();

  static LocalUsers of(AuthConfig.Builtin config, FileWatcher files) {
    LocalUsers users = new LocalUsers();
    users.setInline(config.users());
    config
        .htpasswd()
        .ifPresent(
            file ->
                users.setFromFile(
                    files
                        .watch(List.of(file), () -> Htpasswd.read(file), users::setFromFile)
                        .get()));
    return users;
  }

  @Override
  public Map<String, String> get() {
    return all;
  }

  synchronized void setInline(Map<String, String> users) {
    inline = users;
    merge();
  }

  private synchronized void setFromFile(Map<String, String> users) {
    fromFile = users;
    merge();
  }

  private void merge() {
    Map<String, String> merged = new HashMap<>(fromFile);
    merged.putAll(inline);
    all = Map.copyOf(merged);
  }
}
