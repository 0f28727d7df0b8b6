package dev.berth.server.embed;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.util.Base64;

/** Requests on a bare socket, since Java's HTTP clients start threads of their own. */
record Calls(URI base, String headers) {
  private static final String BLOB = "hello";
  private static final String DIGEST =
      "sha256:2cf24dba5fb0a30e26e83b2ac5b9e29e1b161e5c1fa7425e73043362938b9824";

  static Calls to(EmbeddedRegistry registry) {
    return new Calls(registry.uri(), "");
  }

  Calls as(String login) {
    String encoded = Base64.getEncoder().encodeToString(login.getBytes(UTF_8));
    return new Calls(base, "Authorization: Basic " + encoded + "\r\n");
  }

  int push() throws IOException {
    return status(send("POST", "v2/app/blobs/uploads/?digest=" + DIGEST, BLOB));
  }

  int pull() throws IOException {
    return status(send("GET", "v2/app/blobs/" + DIGEST, ""));
  }

  int delete() throws IOException {
    return status(send("DELETE", "v2/app/blobs/" + DIGEST, ""));
  }

  String send(String method, String path, String body) throws IOException {
    try (var socket = new Socket(base.getHost(), base.getPort())) {
      socket.setSoTimeout(60_000);
      String request =
          "%s %s HTTP/1.1\r\nHost: %s\r\nConnection: close\r\nContent-Length: %d\r\n%s\r\n%s"
              .formatted(
                  method, base.getPath() + path, base.getAuthority(), body.length(), headers, body);
      socket.getOutputStream().write(request.getBytes(UTF_8));
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
  }

  private static int status(String reply) {
    return Integer.parseInt(reply.split(" ", 3)[1]);
  }
}
