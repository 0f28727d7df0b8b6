package dev.berth.acceptance.api;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;

/** One request, built up and then sent. */
public final class Request {
  private static final int CHUNK_BYTES = 32 * 1024;

  private final Client client;
  private final String method;
  private final String target;
  private final List<String> headers = new ArrayList<>();
  private String host;
  private byte[] body = new byte[0];

  Request(Client client, String method, String target) {
    this.client = client;
    this.method = method;
    this.target = target;
    this.host = client.authority();
  }

  public Request host(String host) {
    this.host = host;
    return this;
  }

  public Request header(String name, Object value) {
    headers.add(name + ": " + value);
    return this;
  }

  public Request body(byte[] bytes) {
    body = bytes;
    return header("Content-Length", bytes.length);
  }

  /** Sends the bytes with no declared length, as docker and Jib do. */
  public Request streamed(byte[] bytes) {
    var encoded = new ByteArrayOutputStream();
    for (int at = 0; at < bytes.length; at += CHUNK_BYTES) {
      int length = Math.min(CHUNK_BYTES, bytes.length - at);
      encoded.writeBytes((Integer.toHexString(length) + "\r\n").getBytes(ISO_8859_1));
      encoded.write(bytes, at, length);
      encoded.writeBytes("\r\n".getBytes(ISO_8859_1));
    }
    encoded.writeBytes("0\r\n\r\n".getBytes(ISO_8859_1));
    body = encoded.toByteArray();
    return header("Transfer-Encoding", "chunked");
  }

  public Reply send() {
    try (Connection connection = client.connect()) {
      return sendOn(connection);
    }
  }

  /** Reads while it writes, since a server may reply before it has read the body. */
  public Reply sendOn(Connection connection) {
    connection.write(head());
    if (body.length <= CHUNK_BYTES) {
      writeBody(connection);
    } else {
      var writer = new Thread(() -> writeBody(connection), "request-body");
      writer.setDaemon(true);
      writer.start();
    }
    return connection.read(method, this.toString());
  }

  /** Sends the head alone, and leaves the body and the reply to the caller. */
  public Connection begin() {
    Connection connection = client.connect();
    connection.write(head());
    return connection;
  }

  private void writeBody(Connection connection) {
    try {
      connection.write(body);
    } catch (UncheckedIOException refused) {
      // A server that has already replied may stop reading. If it has not, the read fails too.
    }
  }

  private String head() {
    var head = new StringBuilder(method + " " + target + " HTTP/1.1\r\nHost: " + host + "\r\n");
    headers.forEach(header -> head.append(header).append("\r\n"));
    return head.append("\r\n").toString();
  }

  @Override
  public String toString() {
    return Reply.abbreviate(method + " " + target + " " + headers);
  }
}
