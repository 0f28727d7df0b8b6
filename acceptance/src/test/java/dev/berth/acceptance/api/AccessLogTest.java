package dev.berth.acceptance.api;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** One line for each request, in Apache's combined format. */
class AccessLogTest {
  private static final String CLIENT_AND_TIME =
      "127[.]0[.]0[.]1 - - \\[\\d{2}/[A-Z][a-z]{2}/\\d{4}(:\\d{2}){3} [+-]\\d{4}\\] ";
  private static final String QUOTED = "\"([^\"\\\\\\p{Cntrl}]|\\\\.)*\"";

  @Test
  void lineHoldsTheRequestStatusSizeRefererAndAgent() {
    Content blob = Content.layer(1234);
    String path = "/v2/app/blobs/" + blob.digest();

    List<String> lines =
        logOf(
            TestServer.inMemory(),
            client -> {
              client.repo("app").pushBlob(blob);
              client
                  .request("GET", path + "?ns=docker.io")
                  .header("Referer", "http://example/")
                  .header("User-Agent", "docker/27 go/1.22")
                  .send()
                  .expect(200);
            });

    String download =
        "\"GET "
            + path
            + "?ns=docker.io HTTP/1.1\" 200 1234 \"http://example/\" \"docker/27 go/1.22\"";
    assertThat(lines)
        .hasSize(2)
        .anyMatch(line -> line.matches(CLIENT_AND_TIME + Pattern.quote(download)))
        .anyMatch(line -> line.matches(CLIENT_AND_TIME + "\"POST .*\" 201 0 .*"));
  }

  @Test
  void clientsTextCannotForgeAFieldOrALine() {
    List<String> lines =
        logOf(
            TestServer.inMemory(),
            client ->
                client
                    .request("GET", "/v2/a\"b\\%0Aforged\u009b2J/tags/list")
                    .header("Referer", "back\\")
                    .header("User-Agent", "x\" 200 0 \"y\t\u0085z")
                    .header("X-Forwarded-For", "192.0.2.1")
                    .send()
                    .expectError(400));

    assertThat(lines)
        .singleElement()
        .asString()
        .matches(CLIENT_AND_TIME + QUOTED + " 400 \\d+ " + QUOTED + " " + QUOTED)
        .matches("\\p{Print}*")
        .contains("x\\\" 200 0 \\\"y");
  }

  @Test
  void everyRequestIsLoggedByTheTimeTheServerHasClosed() {
    List<String> lines =
        logOf(
            TestServer.inMemory(),
            client -> IntStream.range(0, 200).forEach(i -> client.get("/v2/?i=" + i).expect(200)));

    assertThat(lines).hasSize(200).doesNotHaveDuplicates();
  }

  @Test
  void disabledLogStaysEmpty() {
    assertThat(
            logOf(
                TestServer.inMemory().section("log: {accesslog: {disabled: true}}"),
                client -> client.get("/v2/").expect(200)))
        .isEmpty();
  }

  private static List<String> logOf(TestServer.Builder builder, Consumer<Client> requests) {
    TestServer server = builder.start();
    try (server) {
      requests.accept(server.client());
    }
    return server.accessLog();
  }
}
