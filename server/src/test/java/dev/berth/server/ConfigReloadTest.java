package dev.berth.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.auth.Caller;
import dev.berth.auth.Credentials;
import dev.berth.auth.Gate;
import dev.berth.auth.Scope;
import dev.berth.auth.password.Bcrypt;
import dev.berth.config.Action;
import dev.berth.config.Config;
import dev.berth.config.ConfigLoader;
import dev.berth.config.FileWatcher;
import dev.berth.oci.RepoName;
import io.vertx.core.Vertx;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigReloadTest {
  private static final String HASH = Bcrypt.hash("secret");
  private static final String PULL_ONLY =
      "access: [{who: [authenticated], repositories: ['**'], allow: [pull]}]";

  private final Vertx vertx = Vertx.vertx();
  private final FileWatcher watcher = new FileWatcher(Duration.ofHours(1));

  @AfterEach
  void close() {
    watcher.close();
    vertx.close().await();
  }

  @ParameterizedTest
  @ValueSource(strings = {PULL_ONLY, ""})
  void theAccessListGoesOnlyByItselfWheneverItCame(String atStart) {
    Config first = config(atStart);
    Gate gate = Gate.open(vertx, first.auth(), watcher, Clock.systemUTC());
    try {
      var reload = new ConfigReload(watcher, first, gate, new CurrentRules(first.repositories()));
      reload.take(config(PULL_ONLY));
      assertThat(mayPush(gate)).isFalse();

      assertThatThrownBy(() -> reload.take(config("htpasswd: other-users")))
          .hasMessageContaining("needs a restart");
      assertThat(mayPush(gate)).isFalse();

      reload.take(config(""));
      assertThat(mayPush(gate)).isTrue();
    } finally {
      gate.close();
    }
  }

  @Test
  void rulesThatGrantMoreNeverReachTheUsersOfASourceThatIsDropped(@TempDir Path folder)
      throws Exception {
    String file = "htpasswd: '" + Files.writeString(folder.resolve("users"), "old:" + HASH) + "', ";
    String pushToo = PULL_ONLY.replace("[pull]", "[pull, push]");
    Config first = config(file + PULL_ONLY);
    Gate gate = Gate.open(vertx, first.auth(), watcher, Clock.systemUTC());
    try {
      var reload = new ConfigReload(watcher, first, gate, new CurrentRules(first.repositories()));

      assertThatThrownBy(() -> reload.take(config(pushToo)))
          .hasMessageContaining("needs a restart");
      assertThat(mayPush(gate)).isFalse();

      reload.take(config(file + pushToo));
      assertThat(mayPush(gate)).isTrue();
      reload.take(config("access: []"));
      assertThat(mayPush(gate)).isFalse();
    } finally {
      gate.close();
    }
  }

  private static Config config(String more) {
    String yaml = "{version: 0.1, storage: inmemory, auth: {builtin: {users: {ci: '%s'}, %s}}}";
    return ConfigLoader.parse(yaml.formatted(HASH, more), Map.of()).config();
  }

  private static boolean mayPush(Gate gate) {
    var login = new Credentials.Basic("ci", "secret");
    var caller = new Caller(login, Optional.empty(), InetAddress.getLoopbackAddress());
    return gate.admit(caller, List.of(Scope.of(new RepoName("app"), Action.PUSH)))
        .map(true)
        .otherwise(false)
        .await();
  }
}
