package dev.berth.acceptance.upstream;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.rig.BerthProcess;
import dev.berth.acceptance.rig.Images;
import dev.berth.acceptance.rig.MockUpstream;
import dev.berth.acceptance.rig.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A login in DOCKER_CONFIG falls under the same rule as one in the config. */
class DockerLoginsIT {
  private static final String AUTH = "dTpodW50ZXIy";

  @TempDir Path folder;

  @Test
  void aBerthWithNoAuthLendsItOnlyToAPublicUpstream() throws Exception {
    try (var upstream = new MockUpstream()) {
      upstream.put("app", "1", new Images(1).image());
      upstream.on(
          "GET",
          "/v2/",
          call -> {
            if (("Basic " + AUTH).equals(call.request().header("Authorization"))) {
              call.serve();
            } else {
              call.header("WWW-Authenticate", "Basic realm=\"r\"").refuse(401, "UNAUTHORIZED");
            }
          });
      Files.writeString(
          folder.resolve("config.json"),
          "{\"auths\": {\"%s\": {\"auth\": \"%s\"}}}".formatted(upstream.address(), AUTH));
      Programs programs = Programs.HOST.with("DOCKER_CONFIG", folder.toString());

      Programs.Result refused =
          BerthProcess.command(programs).attempt("serve", config(upstream, false).toString());

      assertThat(refused.status()).isNotZero();
      assertThat(refused.err()).contains("DOCKER_CONFIG holds a login for a.io", "public: true");
      try (var berth = BerthProcess.serve(programs, config(upstream, true))) {
        assertThat(berth.client().pull("a.io/app", "1").blobs()).hasSize(3);
      }
    }
  }

  private Path config(MockUpstream upstream, boolean isPublic) throws IOException {
    return Files.writeString(
        folder.resolve("config.yml"),
        """
        version: 0.1
        storage: inmemory
        http: {addr: "127.0.0.1:0"}
        upstreams: [{name: a.io, url: "%s", public: %s}]
        """
            .formatted(upstream.url(), isPublic));
  }
}
