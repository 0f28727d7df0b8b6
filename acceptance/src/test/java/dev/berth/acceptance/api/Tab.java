package dev.berth.acceptance.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.util.List;

/** Calls {@code /ui/api/} as the web pages do, with the cookie that a login gave it. */
public record Tab(Client client, String cookie) {
  public Tab(Client client) {
    this(client, "");
  }

  public Tab logIn(String user, String password) {
    return new Tab(
        client, tryLogIn(user, password).expect(200).header("Set-Cookie").split(";", 2)[0]);
  }

  public Reply tryLogIn(String user, String password) {
    String form =
        "username=%s&password=%s"
            .formatted(URLEncoder.encode(user, UTF_8), URLEncoder.encode(password, UTF_8));
    return request("POST", "session").header("X-Berth-UI", 1).body(form.getBytes(UTF_8)).send();
  }

  public Reply get(String route) {
    return request("GET", route).send();
  }

  public Reply delete(String route) {
    return request("DELETE", route).header("X-Berth-UI", 1).send();
  }

  public Request request(String method, String route) {
    Request request = client.request(method, "/ui/api/" + route);
    return cookie.isEmpty() ? request : request.header("Cookie", cookie);
  }

  public String user() {
    return get("session").expect(200).json().required("user").asText();
  }

  public List<String> repositories() {
    return get("repositories").expect(200).json().required("repositories").findValuesAsText("name");
  }
}
