package dev.berth.server;

import dev.berth.auth.Gate;
import dev.berth.config.AccessRule;
import dev.berth.config.AuthConfig;
import dev.berth.config.Config;
import dev.berth.config.ConfigException;
import dev.berth.config.ConfigLoader;
import dev.berth.config.FileWatcher;
import dev.berth.config.RepositoryRules;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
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

  /** The gate's access list now. An earlier reload may have brought or removed it. */
  private Optional<List<AccessRule>> inForce;

  ConfigReload(FileWatcher watcher, Config running, Gate gate, CurrentRules rules) {
    this.watcher = watcher;
    this.running = running;
    this.gate = gate;
    this.rules = rules;
    this.inForce = access(running);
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
    if (needsRestart && inForce.isPresent() && access(config).isEmpty()) {
      throw new ConfigException(
          "removing the access list along with other changes needs a restart");
    }
    if (dropsASource(config) && access(config).filter(this::grantsMore).isPresent()) {
      throw new ConfigException("granting more while a source of users changes needs a restart");
    }
    rules.replace(repositoryRules(config));
    gate.reload(config.auth());
    inForce = running.auth() instanceof AuthConfig.Builtin ? access(config) : Optional.empty();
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

  /** Until the restart its users still log in, and the new rules were not written for them. */
  private boolean dropsASource(Config config) {
    return !sources(config).containsAll(sources(running));
  }

  private static List<Object> sources(Config config) {
    List<Object> sources = new ArrayList<>();
    if (config.auth() instanceof AuthConfig.Builtin builtin) {
      builtin.htpasswd().ifPresent(sources::add);
      builtin.ldap().ifPresent(sources::add);
      sources.addAll(builtin.oidc());
      if (builtin.certificates() == AuthConfig.Certificates.IDENTIFY) {
        sources.add(builtin.certificates());
      }
    }
    return sources;
  }

  private boolean grantsMore(List<AccessRule> next) {
    return inForce
        .filter(
            now ->
                next.stream().anyMatch(rule -> !rule.allow().isEmpty() && !now.contains(rule))
                    || now.stream()
                        .anyMatch(rule -> !rule.deny().isEmpty() && !next.contains(rule)))
        .isPresent();
  }

  private static Optional<List<AccessRule>> access(Config config) {
    return config.auth() instanceof AuthConfig.Builtin builtin
        ? builtin.access()
        : Optional.empty();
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
