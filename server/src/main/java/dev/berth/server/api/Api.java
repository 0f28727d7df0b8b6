package dev.berth.server.api;

import dev.berth.config.Config;
import dev.berth.oci.ApiError;
import dev.berth.oci.ApiException;
import dev.berth.server.http.AccessLog;
import dev.berth.server.http.Exchange;
import dev.berth.server.http.Query;
import dev.berth.server.http.Urls;
import dev.berth.server.tls.ServerTls;
import dev.berth.storage.Registry;
import dev.berth.storage.async.Futures;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.handler.codec.http.TooLongHttpLineException;
import io.vertx.core.Future;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import java.util.List;
import java.util.Map;

/** A request's way through the server: parse it, answer it, report a failure, log it. */
public final class Api {
  private final String root;
  private final Map<String, List<String>> configuredHeaders;
  private final Urls urls;
  private final CallParser parser;
  private final Dispatcher dispatcher;
  private final AccessLog accessLog;
  private final ServerTls tls;

  public Api(Config config, Registry registry, AccessLog accessLog, ServerTls tls) {
    this.root = config.http().prefix() + "/v2/";
    this.configuredHeaders = config.http().headers();
    this.urls = new Urls(config.http());
    this.parser = new CallParser(config.lists());
    this.dispatcher = new Dispatcher(registry, urls);
    this.accessLog = accessLog;
    this.tls = tls;
  }

  public void handle(HttpServerRequest request) {
    Exchange exchange = new Exchange(request);
    exchange
        .onLoop(Futures.attempt(() -> route(exchange)))
        .recover(failure -> ErrorReplies.send(exchange, failure))
        .onComplete(
            replied -> {
              exchange.finish();
              accessLog.record(request, "");
            });
  }

  /**
   * Answers what is not HTTP, such as a TLS hello, or is too long. The connection is of no more
   * use.
   */
  public void handleMalformed(HttpServerRequest request) {
    Throwable cause = request.decoderResult().cause();
    ApiException refusal;
    if (cause instanceof TooLongHttpLineException) {
      refusal = ApiError.UNSUPPORTED.because(414, "the request line may be at most 16 KiB");
    } else if (cause instanceof TooLongHttpHeaderException) {
      refusal = ApiError.UNSUPPORTED.because(431, "the headers may be at most 32 KiB");
    } else {
      refusal = ApiError.UNSUPPORTED.because(400, "this is not a well-formed HTTP request");
    }
    request.response().putHeader(HttpHeaders.CONNECTION, HttpHeaders.CLOSE);
    ErrorReplies.send(new Exchange(request), refusal)
        .onComplete(sent -> request.connection().close());
  }

  private Future<Void> route(Exchange exchange) {
    HttpServerRequest request = exchange.request();
    HttpServerResponse response = exchange.response();
    tls.verifiedPeer(request);
    String path = request.path() == null ? "" : request.path();
    if (path.equals("/")) {
      return response.putHeader(HttpHeaders.CACHE_CONTROL, "no-cache").end();
    }
    response.putHeader(Headers.API_VERSION, Headers.REGISTRY_2);
    configuredHeaders.forEach(response::putHeader);
    if (!path.startsWith(root)) {
      if (root.equals(path + "/")) {
        return response
            .setStatusCode(301)
            .putHeader(HttpHeaders.LOCATION, urls.relative("/v2/"))
            .end();
      }
      throw noSuchRoute();
    }
    Target target = Target.of(path.substring(root.length())).orElseThrow(Api::noSuchRoute);
    if (!target.route().takes(request.method())) {
      response.putHeader(HttpHeaders.ALLOW, target.route().allow());
    }
    Call call = parser.parse(request.method(), target, Query.parse(request.query()));
    return dispatcher.answer(exchange, call, repo -> true);
  }

  private static ApiException noSuchRoute() {
    return ApiError.UNSUPPORTED.because(404, "the registry API has no such path");
  }
}
