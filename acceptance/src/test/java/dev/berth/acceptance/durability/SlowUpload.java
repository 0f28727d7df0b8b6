package dev.berth.acceptance.durability;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.berth.acceptance.rig.Content;
import dev.berth.acceptance.rig.RegistryClient;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.net.URI;
import java.util.Locale;

/** A closing PUT on a bare socket, so that a test decides when each part of the body is sent. */
final class SlowUpload implements AutoCloseable {
  record Reply(int status, String contentType, String body) {}

  private final Socket socket;
  private final byte[] bytes;
  private int sent;

  SlowUpload(RegistryClient registry, String repository, Content blob)
      throws IOException, InterruptedException {
    URI url =
        registry.base().resolve(RegistryClient.closing(registry.startUpload(repository), blob));
    bytes = blob.bytes();
    socket = new Socket(url.getHost(), url.getPort());
    socket.setSoTimeout(30_000);
    String head =
        String.join(
            "\r\n",
            "PUT " + url.getRawPath() + "?" + url.getRawQuery() + " HTTP/1.1",
            "Host: " + url.getAuthority(),
            "Content-Length: " + bytes.length,
            "\r\n");
    socket.getOutputStream().write(head.getBytes(ISO_8859_1));
  }

  void sendUpTo(int offset) throws IOException {
    socket.getOutputStream().write(bytes, sent, offset - sent);
    sent = offset;
  }

  Reply reply() throws IOException {
    var in = new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1));
    String statusLine = in.readLine();
    if (statusLine == null) {
      throw new IOException("The server closed the connection without a reply");
    }
    String type = "";
    int length = 0;
    for (String line = in.readLine(); !line.isEmpty(); line = in.readLine()) {
      String[] header = line.toLowerCase(Locale.ROOT).split(": *", 2);
      if (header[0].equals("content-type")) {
        type = header[1];
      } else if (header[0].equals("content-length")) {
        length = Integer.parseInt(header[1]);
      }
    }
    var body = new StringBuilder();
    while (body.length() < length) {
      body.append((char) in.read());
    }
    return new Reply(Integer.parseInt(statusLine.split(" ", 3)[1]), type, body.toString());
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
