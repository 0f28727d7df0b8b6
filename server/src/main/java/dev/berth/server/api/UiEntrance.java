package dev.berth.server.api;

import dev.berth.server.http.Urls;
import dev.berth.server.ui.Ui;
import io.vertx.core.Future;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Leads a browser to the web pages, and loads them when they are first asked for. */
final class UiEntrance {
  static final String ROOT = "/ui/";
  static final String SESSION = ROOT + "api/session";

  private final Supplier<Ui> load;
  private final Urls urls;
  private @Nullable Ui loaded;

  UiEntrance(Supplier<Ui> load, Urls urls) {
    this.load = load;
    this.urls = urls;
  }

  /** Java's own HTTP client asks for HTML too, and is in many a health check. */
  static boolean isBrowser(HttpServerRequest request) {
    String accept = request.getHeader(HttpHeaders.ACCEPT);
    String agent = request.getHeader(HttpHeaders.USER_AGENT);
    return request.method().equals(HttpMethod.GET)
        && accept != null
        && accept.contains("text/html")
        && (agent == null || !agent.startsWith("Java/"));
  }

  Future<Void> redirect(HttpServerResponse response) {
    return response.setStatusCode(302).putHeader(HttpHeaders.LOCATION, urls.relative(ROOT)).end();
  }

  synchronized Ui pages() {
    if (loaded == null) {
      loaded = load.get();
    }
    return loaded;
  }
}
