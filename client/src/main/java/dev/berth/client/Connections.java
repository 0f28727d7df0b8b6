package dev.berth.client;

import dev.berth.auth.pem.Pem;
import dev.berth.config.ConfigException;
import dev.berth.storage.async.ByteSource;
import dev.berth.storage.async.Futures;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.PoolOptions;
import io.vertx.core.http.RequestOptions;
import io.vertx.core.net.KeyCertOptions;
import io.vertx.core.net.TrustOptions;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

/**
 * Pools of HTTP/1.1 connections. Transfers have their own, so no lookup queues behind a layer. So
 * do other origins than the registry's, which are never shown the client certificate.
 */
final class Connections {
  private static final int MAX_LOOKUPS = 64;
  private static final int MAX_TRANSFERS = 256;
  private static final int MAX_WAITING = 4096;
  private static final int MAX_HEADER_BYTES = 64 << 10;

  private record Pools(HttpClient lookups, HttpClient transfers) {}

  private final Origin home;
  private final Proxies proxies;
  private final Duration connect;
  private final String userAgent;
  private final Pools own;
  private final Pools others;
  private volatile boolean homeOnLoopback;

  Connections(Vertx vertx, RemoteOptions options) {
    home = Origin.of(options.url());
    homeOnLoopback = Destinations.isLoopback(home.host());
    proxies = new Proxies(options.environment());
    connect = options.patience().connect();
    userAgent = options.userAgent();
    HttpClientOptions http =
        new HttpClientOptions()
            .setMaxChunkSize(ByteSource.SLICE_BYTES)
            .setMaxHeaderSize(MAX_HEADER_BYTES)
            .setKeepAliveTimeout(30)
            .setConnectTimeout((int) connect.toMillis());
    RemoteOptions.Tls tls = options.tls();
    if (!tls.authorities().isEmpty()) {
      http.setTrustOptions(trustingAlso(tls.authorities()));
    }
    Optional<KeyCertOptions> identity =
        tls.certificate().map(chain -> identity(chain, tls.key().orElse(chain)));
    others = pools(vertx, http);
    own =
        identity
            .map(keys -> pools(vertx, new HttpClientOptions(http).setKeyCertOptions(keys)))
            .orElse(others);
  }

  Future<HttpClientRequest> open(Request request) {
    Origin origin = Origin.of(request.url());
    Optional<RemoteMisbehaved> refusal = refusal(origin, origin.host());
    if (refusal.isPresent()) {
      return Future.failedFuture(refusal.get());
    }
    URI url = URI.create(request.url().toASCIIString());
    String path = url.getRawPath().isEmpty() ? "/" : url.getRawPath();
    RequestOptions target =
        new RequestOptions()
            .setMethod(request.method())
            .setSsl(origin.secure())
            .setHost(origin.host())
            .setPort(origin.port())
            .setURI(url.getRawQuery() == null ? path : path + "?" + url.getRawQuery())
            .setConnectTimeout(connect.toMillis())
            .putHeader("Host", origin.authority())
            .putHeader("User-Agent", userAgent);
    request.headers().forEach(target::putHeader);
    proxies.towards(origin).ifPresent(target::setProxyOptions);
    Pools pools = origin.equals(home) ? own : others;
    Future<HttpClientRequest> opened =
        (request.isTransfer() ? pools.transfers() : pools.lookups()).request(target);
    return target.getProxyOptions() == null
        ? opened.compose(wire -> checkPeer(origin, wire))
        : opened;
  }

  /** A name may resolve to anything, and differently each time, so the connection is judged. */
  private Future<HttpClientRequest> checkPeer(Origin origin, HttpClientRequest wire) {
    String peer =
        Objects.requireNonNullElse(wire.connection().remoteAddress().hostAddress(), origin.host());
    if (origin.equals(home)) {
      homeOnLoopback = Destinations.isLoopback(peer);
    }
    Optional<RemoteMisbehaved> refusal = refusal(origin, peer);
    if (refusal.isEmpty()) {
      return Future.succeededFuture(wire);
    }
    wire.exceptionHandler(closed -> {});
    wire.connection().close();
    return Future.failedFuture(refusal.get());
  }

  private Optional<RemoteMisbehaved> refusal(Origin origin, String host) {
    return origin.equals(home)
        ? Optional.empty()
        : Destinations.objection(host, homeOnLoopback)
            .map(
                what ->
                    new RemoteMisbehaved(home + " pointed to " + origin + ", which is " + what));
  }

  Future<Void> close() {
    return Futures.all(
        Stream.of(own, others)
            .distinct()
            .flatMap(pools -> Stream.of(pools.lookups().close(), pools.transfers().close()))
            .toList());
  }

  private static Pools pools(Vertx vertx, HttpClientOptions http) {
    IntFunction<HttpClient> pool =
        size ->
            vertx.createHttpClient(
                http, new PoolOptions().setHttp1MaxSize(size).setMaxWaitQueueSize(MAX_WAITING));
    return new Pools(pool.apply(MAX_LOOKUPS), pool.apply(MAX_TRANSFERS));
  }

  /** A private registry may still redirect to public storage. */
  private static TrustOptions trustingAlso(List<Path> files) {
    List<X509Certificate> authorities = new ArrayList<>();
    files.forEach(file -> authorities.addAll(Pem.certificates(file)));
    try {
      TrustManagerFactory standard =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      standard.init((KeyStore) null);
      authorities.addAll(
          List.of(((X509TrustManager) standard.getTrustManagers()[0]).getAcceptedIssuers()));
    } catch (GeneralSecurityException e) {
      throw new ConfigException("the JVM's trust store cannot be read: " + e.getMessage());
    }
    return TrustOptions.wrap(Pem.trusting(authorities));
  }

  private static KeyCertOptions identity(Path chainFile, Path keyFile) {
    List<X509Certificate> chain = Pem.certificates(chainFile);
    KeyPair key = Pem.keyPair(keyFile);
    if (!Pem.matches(key, chain.get(0))) {
      throw new ConfigException(keyFile + ": is not the key of the certificate in " + chainFile);
    }
    try {
      KeyStore store = KeyStore.getInstance("JKS");
      store.load(null, null);
      store.setKeyEntry(
          "client", key.getPrivate(), new char[0], chain.toArray(X509Certificate[]::new));
      KeyManagerFactory factory = KeyManagerFactory.getInstance("SunX509");
      factory.init(store, new char[0]);
      return KeyCertOptions.wrap(factory);
    } catch (GeneralSecurityException | IOException e) {
      throw new ConfigException(
          chainFile + ": cannot serve as a client certificate: " + e.getMessage());
    }
  }
}
