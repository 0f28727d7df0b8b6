package dev.berth.server.api;

import dev.berth.oci.ApiException;
import dev.berth.oci.Digest;
import dev.berth.oci.MediaTypes;
import dev.berth.server.http.ByteRange;
import dev.berth.server.http.Downloads;
import dev.berth.server.http.Exchange;
import dev.berth.server.webhook.Events;
import dev.berth.storage.Registry;
import dev.berth.storage.async.Futures;
import dev.berth.storage.driver.Content;
import io.vertx.core.Future;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerResponse;
import java.net.URI;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;

/** Serves and deletes blobs. */
record BlobReplies(Registry registry, Events events) {
  Future<Void> stat(Exchange exchange, Call.StatBlob call) {
    return exchange
        .onLoop(registry.statBlob(call.repo(), call.digest()))
        .compose(
            size -> {
              describe(exchange, call.digest(), size);
              events.pulledBlob(exchange, call.repo(), call.digest(), size);
              return exchange.response().end();
            });
  }

  Future<Void> get(Exchange exchange, Call.GetBlob call) {
    return exchange
        .onLoop(registry.openBlob(call.repo(), call.digest()))
        .compose(
            content ->
                Futures.attempt(
                        () -> {
                          events.pulledBlob(exchange, call.repo(), call.digest(), content.size());
                          return send(exchange, call.digest(), content);
                        })
                    .andThen(sent -> content.close()));
  }

  Future<Void> delete(Exchange exchange, Call.DeleteBlob call) {
    return exchange
        .onLoop(registry.deleteBlob(call.repo(), call.digest()))
        .compose(
            deleted -> {
              exchange.noteChange(call.digest());
              return events.deleted(exchange, call.repo(), call.digest(), List.of());
            })
        .compose(announced -> exchange.response().setStatusCode(202).end());
  }

  private static Future<Void> send(Exchange exchange, Digest digest, Content content) {
    Optional<URI> elsewhere = content.location();
    if (elsewhere.isPresent() && !exchange.alreadyHas(digest.toString())) {
      return exchange
          .response()
          .setStatusCode(307)
          .putHeader(HttpHeaders.LOCATION, elsewhere.get().toASCIIString())
          .putHeader(Headers.CONTENT_DIGEST, digest.toString())
          .putHeader(HttpHeaders.CACHE_CONTROL, "no-store")
          .end();
    }
    ByteRange range = describe(exchange, digest, content.size());
    Optional<ByteBuffer> bytes = content.inMemory();
    if (bytes.isPresent() && range.length() > 0) {
      return Downloads.send(exchange, bytes.get().slice((int) range.first(), (int) range.length()));
    }
    return Downloads.send(exchange, content, range.first(), range.length());
  }

  /** Sets the status and the headers, and returns the bytes that go with them. */
  private static ByteRange describe(Exchange exchange, Digest digest, long size) {
    HttpServerResponse response = exchange.response();
    boolean unchanged = exchange.alreadyHas(digest.toString());
    Optional<ByteRange> part = unchanged ? Optional.empty() : requestedPart(exchange, digest, size);
    Headers.identify(response, digest)
        .putHeader(HttpHeaders.ACCEPT_RANGES, "bytes")
        .putHeader(HttpHeaders.CACHE_CONTROL, "max-age=31536000");
    if (unchanged) {
      response.setStatusCode(304);
      return new ByteRange(0, -1);
    }
    ByteRange range = part.orElseGet(() -> new ByteRange(0, size - 1));
    if (part.isPresent()) {
      response
          .setStatusCode(206)
          .putHeader(
              HttpHeaders.CONTENT_RANGE,
              "bytes " + range.first() + "-" + range.last() + "/" + size);
    }
    response
        .putHeader(HttpHeaders.CONTENT_TYPE, MediaTypes.OCTET_STREAM)
        .putHeader(HttpHeaders.CONTENT_LENGTH, Long.toString(range.length()));
    return range;
  }

  private static Optional<ByteRange> requestedPart(Exchange exchange, Digest digest, long size) {
    String range = exchange.request().getHeader("Range");
    if (range == null) {
      return Optional.empty();
    }
    String ifRange = exchange.request().getHeader("If-Range");
    if (ifRange != null && !ifRange.equals("\"" + digest + "\"")) {
      return Optional.empty();
    }
    try {
      return ByteRange.requested(range, size);
    } catch (ApiException unsatisfiable) {
      exchange.response().putHeader(HttpHeaders.CONTENT_RANGE, "bytes */" + size);
      throw unsatisfiable;
    }
  }
}
