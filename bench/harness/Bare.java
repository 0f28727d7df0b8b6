import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;

/** The least that Vert.x needs to reply. With a second argument it asks itself once and exits. */
public final class Bare {
  public static void main(String[] args) throws Exception {
    int port = Integer.parseInt(args[0]);
    Vertx.vertx(new VertxOptions().setPreferNativeTransport(true))
        .createHttpServer()
        .requestHandler(request -> request.response().end("{}"))
        .listen(port, "127.0.0.1")
        .await();
    if (args.length > 1) {
      try (var socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
        String request = "GET /v2/ HTTP/1.1\r\nHost: bare\r\nConnection: close\r\n\r\n";
        socket.getOutputStream().write(request.getBytes(StandardCharsets.US_ASCII));
        socket.getInputStream().readAllBytes();
      }
      System.exit(0);
    }
  }
}
