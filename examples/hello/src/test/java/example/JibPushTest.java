package example;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.berth.junit.BerthExtension;
import dev.berth.server.embed.EmbeddedRegistry;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class JibPushTest {
  private static final String USER = "ci";
  private static final String PASSWORD = "only-for-this-test";

  @RegisterExtension
  static final BerthExtension BERTH =
      new BerthExtension(EmbeddedRegistry.builder().user(USER, PASSWORD));

  @Test
  void theRegistryServesWhatJibBuilt(EmbeddedRegistry registry) throws Exception {
    jibBuild(registry.address() + "/hello:1.0");

    HttpResponse<String> manifest = get("v2/hello/manifests/1.0");
    assertEquals(
        Files.readString(Path.of("target/jib-image.digest")),
        manifest.headers().firstValue("Docker-Content-Digest").orElseThrow());
    String configDigest = Files.readString(Path.of("target/jib-image.id"));
    String config = get("v2/hello/blobs/" + configDigest).body();
    assertTrue(config.contains(Hello.class.getName()), config);
  }

  /** A second Maven, because the registry's port is known only now. */
  private static void jibBuild(String image) throws Exception {
    Path log = Path.of("target/jib.log");
    Process maven =
        new ProcessBuilder(
                Path.of(System.getProperty("maven.home"), "bin", "mvn").toString(),
                "--batch-mode",
                "-Dmaven.repo.local=" + System.getProperty("maven.repo.local"),
                "jib:build",
                "-Dimage=" + image,
                "-Djib.allowInsecureRegistries=true",
                "-DsendCredentialsOverHttp=true",
                "-Djib.to.auth.username=" + USER,
                "-Djib.to.auth.password=" + PASSWORD,
                "-Djib.disableUpdateChecks=true")
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      boolean pushed = maven.waitFor(5, TimeUnit.MINUTES) && maven.exitValue() == 0;
      assertTrue(pushed, Files.readString(log));
    } finally {
      maven.destroyForcibly();
    }
  }

  private static HttpResponse<String> get(String path) throws Exception {
    String login = Base64.getEncoder().encodeToString((USER + ":" + PASSWORD).getBytes(UTF_8));
    HttpRequest request =
        HttpRequest.newBuilder(BERTH.registry().uri().resolve(path))
            .header("Authorization", "Basic " + login)
            .header("Accept", "application/vnd.docker.distribution.manifest.v2+json")
            .build();
    var reply = HttpClient.newHttpClient().send(request, HttpResponse.BodyHandlers.ofString());
    assertEquals(200, reply.statusCode(), reply.body());
    return reply;
  }
}
