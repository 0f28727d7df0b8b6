package dev.berth.server.http;

import dev.berth.storage.async.ByteSource;
import dev.berth.storage.driver.Content;
import io.netty.channel.epoll.EpollSocketChannel;
import io.vertx.core.Future;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.net.impl.VertxConnection;
import java.nio.ByteBuffer;
import java.util.List;

/** Sends stored content as a reply's body, at the client's pace. */
public final class Downloads {
  private static final long CORKED_FROM_BYTES = 1 << 20;

  private final Exchange exchange;
  private Future<Void> lastWrite = Future.succeededFuture();

  private Downloads(Exchange exchange) {
    this.exchange = exchange;
  }

  /** The headers, the length among them, must be set. */
  public static Future<Void> send(Exchange exchange, Content content, long offset, long length) {
    HttpServerRequest request = exchange.request();
    HttpServerResponse response = exchange.response();
    if (length == 0) {
      return response.end();
    }
    // With TLS or HTTP/2, Vert.x would read the file on the event loop, 8 KiB at a time.
    if (content.file().isPresent() && !request.isSSL() && request.version() != HttpVersion.HTTP_2) {
      if (length < CORKED_FROM_BYTES) {
        return response.sendFile(content.file().get(), offset, length);
      }
      cork(request, true);
      return response
          .sendFile(content.file().get(), offset, length)
          .andThen(sent -> cork(request, false));
    }
    return stream(exchange, content.read(offset, length));
  }

  /** While corked, the kernel sends only full packets. Only the native transport can do it. */
  private static void cork(HttpServerRequest request, boolean on) {
    if (request.connection() instanceof VertxConnection connection
        && connection.channel() instanceof EpollSocketChannel socket
        && socket.isActive()) {
      socket.config().setTcpCork(on);
    }
  }

  /** Sends bytes that are in memory, and perhaps shared with other replies. */
  public static Future<Void> send(Exchange exchange, ByteBuffer bytes) {
    if (exchange.isHead()) {
      return exchange.response().end();
    }
    return bytes.remaining() <= ByteSource.SLICE_BYTES
        ? exchange.response().end(Buffers.wrap(bytes))
        : stream(exchange, ByteSource.of(bytes));
  }

  private static Future<Void> stream(Exchange exchange, ByteSource bytes) {
    HttpServerResponse response = exchange.response();
    response.closeHandler(closed -> bytes.close());
    Downloads download = new Downloads(exchange);
    return exchange
        .onLoop(bytes.drainTo(download::write))
        .compose(written -> response.end())
        .andThen(ended -> bytes.close());
  }

  /** Completes when the batch before this one has left, so that two at most are in memory. */
  private Future<Void> write(List<ByteBuffer> batch) {
    Future<Void> previous = lastWrite;
    for (ByteBuffer bytes : batch) {
      lastWrite = exchange.response().write(Buffers.wrap(bytes));
    }
    return previous;
  }
}
