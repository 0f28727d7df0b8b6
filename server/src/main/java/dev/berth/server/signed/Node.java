package dev.berth.server.signed;

import io.vertx.core.buffer.Buffer;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.Json;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A value in untrusted JSON. What is malformed, missing or of another type reads as empty. */
record Node(@Nullable Object value) {
  static Node parse(byte[] json) {
    try {
      return new Node(Json.decodeValue(Buffer.buffer(json)));
    } catch (DecodeException malformed) {
      return new Node(null);
    }
  }

  Node path(String member) {
    return new Node(value instanceof JsonObject object ? object.getValue(member) : null);
  }

  Node path(int index) {
    return new Node(
        value instanceof JsonArray array && index < array.size() ? array.getValue(index) : null);
  }

  Stream<Node> elements() {
    return IntStream.range(0, value instanceof JsonArray array ? array.size() : 0)
        .mapToObj(this::path);
  }

  String text() {
    return value instanceof String text ? text : "";
  }
}
