package dev.berth.acceptance.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.api.Reply;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ThrottleTest {
  private static final int MAX_GUESSES = 100;

  @TempDir Path folder;

  @Test
  void behindATrustedProxyOnlyTheGuesserIsSlowed() throws IOException {
    try (var server = start("trustedproxies: [127.0.0.1/32]")) {
      Caller guesser = server.anonymous().from("192.0.2.1");
      guessUntilThrottled(n -> guesser.as("alice", "guess" + n).get("/v2/"));

      guesser.as("alice", "another").get("/v2/token?service=berth").expect(429);
      guesser.postForm("/v2/token", "grant_type=password&username=alice&password=x").expect(429);
      server.user("alice").from("192.0.2.2").get("/v2/").expect(200);
      guesser.withToken().get("/v2/").expect(200);
    }
  }

  @Test
  void aThrottledGuesserIsNotToldWhenAGuessIsRight() throws IOException {
    try (var server = start("trustedproxies: [127.0.0.1/32]")) {
      server.user("alice").from("192.0.2.2").get("/v2/").expect(200);
      Caller guesser = server.anonymous().from("192.0.2.1");
      guessUntilThrottled(n -> guesser.as("alice", "guess" + n).get("/v2/"));

      guesser.as("alice").get("/v2/").expect(429);
    }
  }

  @Test
  void whatAClientWritesBeforeTheProxysEntryDoesNotCount() throws IOException {
    try (var server = start("trustedproxies: [127.0.0.1/32]")) {
      guessUntilThrottled(
          n ->
              server
                  .anonymous()
                  .from("198.51.100." + n + ", 192.0.2.1")
                  .with("Forwarded", "for=198.51.100." + n)
                  .as("alice", "guess" + n)
                  .get("/v2/"));
    }
  }

  @Test
  void withoutATrustedProxyTheHeaderDoesNotCount() throws IOException {
    try (var server = start("")) {
      Caller working = server.user("bob");
      working.get("/v2/").expect(200);

      guessUntilThrottled(
          n -> server.anonymous().from("192.0.2." + n).as("alice", "guess" + n).get("/v2/"));

      working.get("/v2/").expect(200);
    }
  }

  private GuardedServer start(String http) throws IOException {
    return GuardedServer.start(folder, http, GuardedServer.builtin(folder, "", "alice", "bob"));
  }

  private static void guessUntilThrottled(Function<Integer, Reply> guess) {
    Reply reply = guess.apply(0).expect(401);
    for (int n = 1; n < MAX_GUESSES && reply.status() == 401; n++) {
      reply = guess.apply(n);
    }
    assertThat(reply.expectError(429, "TOOMANYREQUESTS").header("Retry-After")).matches("\\d+");
  }
}
