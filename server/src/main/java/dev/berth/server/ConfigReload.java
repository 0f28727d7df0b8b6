package dev.berth.server;

import dev.berth.auth.Gate;
import dev.berth.config.AuthConfig;
import dev.berth.config.Config;
import dev.berth.config.ConfigException;
import dev.berth.config.ConfigLoader;
import dev.berth.config.FileWatcher;
import dev.berth.config.RepositoryRules;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Follows the config file. Users, groups, access rules and repository rules change at once; the
 * rest needs a restart.
 */
final class ConfigReload {
  private static final Logger LOG = LoggerFactory.getLogger(ConfigReload.class);

  private final FileWatcher watcher;
  private final Config running;
  private final Gate gate;
  private final CurrentRules rules;

  /** Whether the gate has an access list now. An earlier reload may have brought or removed it. */
  private boolean restricted;

  ConfigReload(FileWatcher watcher, Config running, Gate gate, CurrentRules rules) {
    this.watcher = watcher;
    this.running = running;
    this.gate = gate;
    this.rules = rules;
    this.restricted = hasRules(running);
  }

  void follow(Path file, Map<String, String> env) {
    // A pipe cannot be read twice.
    if (Files.isRegularFile(file)) {
      take(
          watcher
              .watch(
                  List.of(file),
                  () -> ConfigLoader.load(Optional.of(file), env).config(),
                  this::take)
              .get());
    }
  }

  synchronized void take(Config config) {
    boolean needsRestart = !fixedPart(config).equals(fixedPart(running));
    // With no list, the users of an htpasswd file that is no longer named could do everything.
    if (needsRestart && restricted && !hasRules(config)) {
      throw new ConfigException(
          "removing the access list along with other changes needs a restart");
    }
    rules.replace(repositoryRules(config));
    gate.reload(config.auth());
    restricted = running.auth() instanceof AuthConfig.Builtin && hasRules(config);
    if (needsRestart) {
      LOG.warn("the config has changes beside users, groups and rules; they need a restart");
    }
  }

  /** They were checked against the file's other sections, which may not be the running ones. */
  private RepositoryRules repositoryRules(Config config) {
    List<RepositoryRules.Entry> entries = config.repositories().entries();
    if (!(running.auth() instanceof AuthConfig.Builtin)
        && entries.stream().anyMatch(entry -> !entry.signedBy().isEmpty())) {
      throw new ConfigException("repositories.signedby needs auth.builtin, which needs a restart");
    }
    if (running.gc().interval().isEmpty()
        && !entries.equals(rules.get().entries())
        && entries.stream().anyMatch(entry -> entry.keep().isPresent())) {
      LOG.warn(
          "repositories.keep: no gc schedule is running, so only garbage-collect expires tags");
    }
    return entries.isEmpty()
        ? RepositoryRules.NONE
        : new RepositoryRules(entries, running.upstreams());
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
        config.ui(),
        auth);
  }
}
