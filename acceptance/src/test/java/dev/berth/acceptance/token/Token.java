package dev.berth.acceptance.token;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.acceptance.api.Reply;
import dev.berth.acceptance.api.TestServer;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.json.JsonObject;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.UUID;

/** A token under construction: by default a good one for the catalog, which names no key. */
record Token(Key key, JsonObject header, JsonObject claims) {
  static final String ISSUER = "tokens.test";
  static final String SERVICE = "registry.test";

  static Token by(Key key) {
    var catalog = JsonObject.of("type", "registry", "name", "catalog", "actions", List.of("*"));
    return new Token(
            key,
            JsonObject.of("typ", "JWT", "alg", key.algorithm()),
            JsonObject.of("iss", ISSUER, "aud", SERVICE, "sub", "alice"))
        .claim("access", List.of(catalog))
        .claim("jti", UUID.randomUUID().toString())
        .time("exp", 300);
  }

  static Token by(Cert... chain) {
    return by(chain[0].key()).header("x5c", Cert.x5c(chain));
  }

  Token kid(String id) {
    return header("kid", id);
  }

  Token header(String name, Object value) {
    header.put(name, value);
    return this;
  }

  Token claim(String name, Object value) {
    claims.put(name, value);
    return this;
  }

  Token time(String name, int secondsFromNow) {
    return claim(name, Instant.now().getEpochSecond() + secondsFromNow);
  }

  Token without(String claim) {
    claims.remove(claim);
    return this;
  }

  String unsigned() {
    return part(header.encode()) + "." + part(claims.encode()) + ".";
  }

  String jwt() {
    return withPayload(claims.encode());
  }

  String withPayload(String payload) {
    String content = part(header.encode()) + "." + part(payload);
    return content + "." + Key.base64url(key.sign(content.getBytes(UTF_8)));
  }

  /** The {@code auth} section that trusts such tokens, given the settings for its keys. */
  static String settings(String more) {
    return "auth: {token: {realm: 'https://tokens.test/auth', service: %s, issuer: %s, %s}}"
        .formatted(SERVICE, ISSUER, more);
  }

  static Reply ping(TestServer server, String jwt) {
    return server.client().request("GET", "/v2/").header("Authorization", "Bearer " + jwt).send();
  }

  static JsonObject decode(String jwt, int part) {
    return new JsonObject(Buffer.buffer(Base64.getUrlDecoder().decode(jwt.split("\\.", 3)[part])));
  }

  private static String part(String json) {
    return Key.base64url(json.getBytes(UTF_8));
  }
}
