package dev.berth.server;

import dev.berth.auth.Gate;
import dev.berth.config.AuthConfig;
import dev.berth.config.Config;
import dev.berth.config.ConfigException;
import dev.berth.config.ConfigLoader;
import dev.berth.config.FileWatcher;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Follows the config file. Users, groups and access rules change at once; the rest needs a restart.
 */
record ConfigReload(FileWatcher watcher, Config running, Gate gate) {
  private static final Logger LOG = LoggerFactory.getLogger(ConfigReload.class);

  void follow(Path file, Map<String, String> env) {
    // A pipe cannot be read twice.
    if (running.auth() instanceof AuthConfig.Builtin && Files.isRegularFile(file)) {
      take(
          watcher
              .watch(
                  List.of(file),
                  () -> ConfigLoader.load(Optional.of(file), env).config(),
                  this::take)
              .get());
    }
  }

  private void take(Config config) {
    if (!fixedPart(config).equals(fixedPart(running))) {
      // With no list, the users of an htpasswd file that is no longer named could do everything.
      if (hasRules(running) && !hasRules(config)) {
        throw new ConfigException(
            "removing the access list along with other changes needs a restart");
      }
      LOG.warn("the config has changes beside users, groups and access rules; they need a restart");
    }
    gate.reload(config.auth());
  }

  private static boolean hasRules(Config config) {
    return config.auth() instanceof AuthConfig.Builtin builtin && builtin.access().isPresent();
  }

  private static List<Object> fixedPart(Config config) {
    Object auth =
        config.auth() instanceof AuthConfig.Builtin b
            ? List.of(
                b.service(),
                b.issuer(),
                b.realm(),
                b.expiry(),
                b.key(),
                b.certificate(),
                b.htpasswd(),
                b.certificates(),
                b.ldap(),
                b.oidc())
            : config.auth();
    return List.of(
        config.log(),
        config.storage(),
        config.http(),
        config.notifications(),
        config.validation(),
        config.lists(),
        config.monitoring(),
        config.gc(),
        config.upstreams(),
        auth);
  }
}
