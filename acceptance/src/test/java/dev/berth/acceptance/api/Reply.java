package dev.berth.acceptance.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A reply, with assertions whose failures show the whole exchange. */
public final class Reply {
  static final String DIGEST = "Docker-Content-Digest";

  private final String request;
  private final int status;
  private final Map<String, List<String>> headers;
  private final byte[] body;

  Reply(String request, int status, Map<String, List<String>> headers, byte[] body) {
    this.request = request;
    this.status = status;
    this.headers = headers;
    this.body = body;
  }

  public int status() {
    return status;
  }

  public List<String> headers(String name) {
    return headers.getOrDefault(name, List.of());
  }

  /** The value of a header that must be there exactly once. */
  public String header(String name) {
    assertThat(headers(name)).as("%s in %s", name, this).hasSize(1);
    return headers(name).get(0);
  }

  public String location() {
    return header("Location");
  }

  /** The target of {@code Link: <target>; rel="next"}. */
  public String nextPage() {
    String link = header("Link");
    assertThat(link).matches("</[^>]*>; rel=\"next\"");
    return link.substring(1, link.indexOf('>'));
  }

  public byte[] bytes() {
    return body;
  }

  public String text() {
    return new String(body, UTF_8);
  }

  public JsonNode json() {
    try {
      return Content.JSON.readTree(body);
    } catch (IOException e) {
      throw new AssertionError("not JSON: " + this, e);
    }
  }

  /** A field of the JSON body that must be an array of strings. */
  public List<String> strings(String field) {
    JsonNode array = json().path(field);
    assertThat(array.isArray()).as("%s is an array in %s", field, this).isTrue();
    var strings = new ArrayList<String>();
    array.forEach(item -> strings.add(item.textValue()));
    return strings;
  }

  public Reply expect(int expected) {
    assertThat(status).as("%s", this).isEqualTo(expected);
    return this;
  }

  public Reply expectHeader(String name, Object value) {
    assertThat(headers(name)).as("%s in %s", name, this).containsExactly(value.toString());
    return this;
  }

  public Reply expectNoHeader(String name) {
    assertThat(headers(name)).as("%s in %s", name, this).isEmpty();
    return this;
  }

  /** A 200 with exactly these bytes, their length and their digest. */
  public Reply expectContent(Content content) {
    expect(200).expectHeader(DIGEST, content.digest());
    expectHeader("Content-Length", content.size());
    assertThat(body).isEqualTo(content.bytes());
    return this;
  }

  /** The spec's error document, whatever its code. */
  public Reply expectError(int expected) {
    expect(expected).expectHeader("Content-Type", "application/json");
    JsonNode error = json().path("errors").path(0);
    assertThat(error.path("code").asText()).as("%s", this).matches("[A-Z_]+");
    assertThat(error.path("message").asText()).as("%s", this).isNotBlank();
    return this;
  }

  public Reply expectError(int expected, String code) {
    expectError(expected);
    assertThat(json().findValuesAsText("code")).as("%s", this).containsOnly(code);
    return this;
  }

  static String abbreviate(String text) {
    return text.length() <= 400 ? text : text.substring(0, 400) + "...";
  }

  @Override
  public String toString() {
    return request + " -> " + status + " " + headers + " " + abbreviate(text());
  }
}
