package dev.berth.acceptance.webhook;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.berth.acceptance.rig.Await;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

/** A webhook endpoint that records what it takes. */
final class Receiver implements AutoCloseable {
  /** In place of a status: close the connection. */
  static final int HANG_UP = -1;

  /** In place of a status: keep the connection, and never answer. */
  static final int SILENT = -2;

  private static final ObjectMapper JSON = new ObjectMapper();

  record Post(String target, Headers headers, JsonNode envelope) {
    JsonNode event() {
      return envelope.get("events").get(0);
    }

    /** Such as {@code push app v1}: the tag if there is one, or else the digest. */
    String summary() {
      JsonNode subject = event().get("target");
      return String.join(
          " ",
          event().get("action").asText(),
          subject.get("repository").asText(),
          subject.path(subject.has("tag") ? "tag" : "digest").asText());
    }
  }

  private final HttpServer server;
  private final List<Post> taken = new CopyOnWriteArrayList<>();
  private final AtomicInteger attempts = new AtomicInteger();
  private volatile int status;

  Receiver(int status) throws IOException {
    this.status = status;
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", this::handle);
    server.start();
  }

  private void handle(HttpExchange exchange) throws IOException {
    int answer = status;
    JsonNode envelope = JSON.readTree(exchange.getRequestBody());
    attempts.incrementAndGet();
    if (answer == 200) {
      String target = exchange.getRequestURI().toString();
      taken.add(new Post(target, exchange.getRequestHeaders(), envelope));
    }
    if (answer > 0) {
      exchange.getResponseHeaders().set("Location", "/elsewhere");
      exchange.sendResponseHeaders(answer, -1);
    }
    if (answer != SILENT) {
      exchange.close();
    }
  }

  void answer(int status) {
    this.status = status;
  }

  String address() {
    return "127.0.0.1:" + server.getAddress().getPort();
  }

  /**
   * An item of {@code notifications.endpoints}. {@code more} is further keys, each after a comma.
   */
  String endpoint(String name, String more) {
    return "{name: %s, url: 'http://%s/', timeout: 10m, backoff: 20ms%s}"
        .formatted(name, address(), more);
  }

  static String section(String... endpoints) {
    return "notifications: {endpoints: [" + String.join(", ", endpoints) + "]}";
  }

  void awaitAttempts(int more) throws IOException, InterruptedException {
    int goal = attempts.get() + more;
    Await.until(more + " more attempts are made", () -> attempts.get() >= goal);
  }

  /** Everything taken, once an event with this summary is among it. */
  List<Post> through(String summary) throws IOException, InterruptedException {
    Await.until(
        summary + " arrives", () -> taken.stream().map(Post::summary).anyMatch(summary::equals));
    return List.copyOf(taken);
  }

  List<String> summariesThrough(String summary) throws IOException, InterruptedException {
    return through(summary).stream().map(Post::summary).toList();
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
