package dev.berth.acceptance.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.api.Reply;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** distribution's {@code htpasswd} and {@code silly} modes, over the same table of routes. */
class SimpleModesTest {
  @TempDir Path folder;
  private int addresses;

  @Test
  void htpasswdLetsUsersDoEverythingAndOthersNothing() throws IOException {
    Users.write(folder.resolve("users"), Users.htpasswd("alice"));
    String auth = "htpasswd: {realm: Members, path: $DIR/users}";
    try (var server = GuardedServer.start(folder, "trustedproxies: [127.0.0.1/32]", auth)) {
      Caller nobody = server.anonymous();
      List<Caller> refused =
          List.of(
              nobody,
              nobody.as("alice", "wrong"),
              nobody.as("alice", ""),
              nobody.as("ghost"),
              nobody.bearing("not.a.token"),
              nobody.with("Authorization", "Basic !!!"),
              nobody.with("Authorization", "Basic"));
      cross(server, server.user("alice"), refused, "Basic realm=\"Members\"");
    }
  }

  @Test
  void sillyWantsOnlyAHeader() throws IOException {
    try (var server = GuardedServer.start(folder, "", "silly: {realm: Toy, service: toy}")) {
      Caller anything = server.anonymous().with("Authorization", "anything");
      cross(server, anything, List.of(server.anonymous()), "Bearer realm=\"Toy\",service=\"toy\"");
    }
  }

  private void cross(GuardedServer server, Caller admitted, List<Caller> refused, String challenge)
      throws IOException {
    admitted.pushBlob(Subject.SOURCE, Subject.BASE_LAYER);
    Subject untouched = Subject.create(admitted, "team");
    Map<Path, String> before = server.snapshot();
    for (Operation row : Operation.ALL) {
      if (row.isBuiltinOnly()) {
        continue;
      }
      for (Caller caller : refused) {
        addresses++;
        Reply reply =
            untouched.undergo(row, caller.from("10.0." + addresses / 256 + "." + addresses % 256));
        assertThat(reply.expect(401).header("WWW-Authenticate")).startsWith(challenge);
      }
    }
    assertThat(server.snapshot()).isEqualTo(before);

    for (Operation row : Operation.ALL) {
      if (!row.isBuiltinOnly()) {
        Subject subject = row.writes() ? Subject.create(admitted, "team") : untouched;
        subject.undergo(row, admitted).expect(row.success());
      } else {
        untouched.undergo(row, admitted).expect(404);
      }
    }
  }
}
