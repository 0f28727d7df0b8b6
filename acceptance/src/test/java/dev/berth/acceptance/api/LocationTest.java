package dev.berth.acceptance.api;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The URLs that Berth hands out, directly and behind a reverse proxy. */
class LocationTest {
  private static final String UPLOADS = "/v2/app/blobs/uploads/";

  @AutoClose private static final TestServer PLAIN = TestServer.inMemory().start();

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          http://inner:5000        |                                                 |
          https://inner:5000       | X-Forwarded-Proto: https                        |
          http://outer             | X-Forwarded-Host: outer                         |
          https://outer:8443       | X-Forwarded-Host: outer:8443, middle            | X-Forwarded-Proto: https
          https://inner:5000       | X-Forwarded-Proto: https, http                  |
          http://inner:5000        | X-Forwarded-Port: 443                           |
          https://outer            | Forwarded: for=192.0.2.1;proto=https;host=outer |
          https://[2001:db8::1]:81 | Forwarded: Proto=https;Host="[2001:db8::1]:81"  |
          http://outer             | Forwarded: host=outer, proto=https;host=middle  |
          http://outer             | Forwarded: host=outer                           | X-Forwarded-Proto: https
          http://inner:5000        | X-Forwarded-Proto: javascript                   |
          http://inner:5000        | X-Forwarded-Host: outer/path?query              |
          """)
  void originFollowsTheProxysHeaders(String origin, String header, String another) {
    Request post = PLAIN.client().request("POST", UPLOADS).host("inner:5000");
    for (String line : new String[] {header, another}) {
      if (line != null) {
        String[] field = line.split(": ", 2);
        post.header(field[0], field[1]);
      }
    }

    assertThat(post.send().expect(202).location()).startsWith(origin + UPLOADS);
  }

  @ParameterizedTest
  @ValueSource(strings = {"registry.example", "10.96.0.7:80", "[::1]:5000", "my_registry:5000"})
  void anyHostIsAcceptedAndEchoed(String host) {
    Reply opened = PLAIN.client().request("POST", UPLOADS).host(host).send().expect(202);

    assertThat(opened.location()).startsWith("http://" + host + UPLOADS);
  }

  @Test
  void http10RequestWithoutAHostGetsAPath() {
    try (Connection nginx = PLAIN.client().connect()) {
      nginx.write("POST " + UPLOADS + " HTTP/1.0\r\n\r\n");

      assertThat(nginx.read().expect(202).location()).startsWith(UPLOADS);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "'', '', true, ''",
    "/reg/, '', false, http://proxy/reg",
    "/reg/, '', true, /reg",
    "'', https://outer:444, false, https://outer:444",
    "'', https://outer/, true, https://outer",
    "/reg/, https://outer, false, https://outer/reg",
    "/reg/, https://outer/own/, false, https://outer/own"
  })
  void settingsShapeEveryLocation(String prefix, String host, boolean relative, String base) {
    TestServer.Builder builder = TestServer.inMemory().http("relativeurls: " + relative);
    if (!prefix.isEmpty()) {
      builder.http("prefix: " + prefix);
    }
    if (!host.isEmpty()) {
      builder.http("host: " + host);
    }
    try (TestServer server = builder.start()) {
      String app = prefix.replaceFirst("/$", "") + "/v2/app/";
      Content blob = Content.layer(8);
      Content index = Manifest.index().build();
      Client client = server.client();

      Reply opened = client.request("POST", app + "blobs/uploads/").host("proxy").send();
      String upload = "blobs/uploads/" + opened.expect(202).header("Docker-Upload-UUID");
      Reply patched = client.request("PATCH", app + upload).host("proxy").body(blob.bytes()).send();
      Reply closed =
          client.request("PUT", app + upload + "?digest=" + blob.digest()).host("proxy").send();
      Reply tagged =
          client
              .request("PUT", app + "manifests/v1")
              .host("proxy")
              .header("Content-Type", index.mediaType())
              .body(index.bytes())
              .send();

      opened.expectHeader("Location", base + "/v2/app/" + upload);
      patched.expectHeader("Location", base + "/v2/app/" + upload);
      closed.expectHeader("Location", base + "/v2/app/blobs/" + blob.digest());
      tagged.expectHeader("Location", base + "/v2/app/manifests/" + index.digest());
    }
  }

  @Test
  void prefixMovesTheApiAndItsLinksButNotTheRoot() {
    try (TestServer server = TestServer.inMemory().http("prefix: /reg/").start()) {
      Client client = server.client();
      Content index = Manifest.index().build();
      for (String name : List.of("a", "b")) {
        client
            .request("PUT", "/reg/v2/" + name + "/manifests/" + index.digest() + "?tag=x&tag=y")
            .header("Content-Type", index.mediaType())
            .body(index.bytes())
            .send()
            .expect(201);
      }

      client.get("/").expect(200);
      client.get("/reg/v2/").expect(200);
      client.get("/v2/").expectError(404);
      client.get("/regv2/").expectError(404);
      assertThat(client.get("/reg/v2/a/tags/list?n=1").nextPage()).startsWith("/reg/v2/a/tags/");
      String nextPage = client.get("/reg/v2/_catalog?n=1").nextPage();
      assertThat(client.get(nextPage).strings("repositories")).containsExactly("b");
    }
  }
}
