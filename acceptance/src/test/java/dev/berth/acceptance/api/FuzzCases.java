package dev.berth.acceptance.api;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.util.List;
import java.util.Random;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Seeded damage to valid requests: the reply is always whole, and never the server's fault. */
interface FuzzCases extends Cases {
  List<String> HOSTILE =
      List.of(
          "",
          "/",
          "//",
          "..",
          "/../",
          "%",
          "%2",
          "%zz",
          "%00",
          "%2F",
          "%2e%2e",
          "%0d%0a",
          "%ff",
          "%C3%A9",
          "\u00ff",
          ":",
          "::",
          "@",
          "?",
          "&",
          "=",
          "#",
          ";",
          "+",
          "-",
          ",",
          "*",
          "\\",
          "\"",
          "{",
          "0",
          "-1",
          "2147483648",
          "9223372036854775807",
          "99999999999999999999",
          "sha256:",
          "sha512:",
          "_catalog",
          "_uploads",
          "/blobs/",
          "/manifests/",
          "a".repeat(300));

  @Test
  default void damagedPathsAndQueriesNeverGiveAServerError() {
    var random = new Random(1);
    Repo repo = client().repo("fuzz/targets");
    Content blob = repo.pushBlob(Content.layer(64));
    Content index = repo.push(Manifest.index().build());
    List<String> methods =
        List.of("GET", "GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS");
    List<String> targets =
        List.of(
            "/v2/",
            "/v2/_catalog?n=2&last=fuzz",
            repo.blobPath(blob),
            repo.manifestPath("v1"),
            repo.manifestPath(index.digest() + "?tag=a&tag=b"),
            repo.path("tags/list?n=2&last=a"),
            repo.path("referrers/" + index.digest() + "?artifactType=a/b"),
            repo.path("blobs/uploads/?digest-algorithm=sha512"),
            repo.path("blobs/uploads/?digest=" + index.digest()),
            repo.path("blobs/uploads/?mount=" + blob.digest() + "&from=" + repo.name()),
            URI.create(repo.startUpload()).getPath() + "?digest=" + blob.digest());

    for (int i = 0; i < 1500; i++) {
      String method = pick(random, methods);
      Request request = client().request(method, damage(random, pick(random, targets)));
      if (method.startsWith("P")) {
        request.header("Content-Type", index.mediaType()).body(index.bytes());
      }
      expectOrderly(method, request.send());
    }
  }

  @Test
  default void damagedHeadersNeverGiveAServerError() {
    var random = new Random(2);
    Repo repo = newRepo();
    Content blob = repo.pushBlob(Content.layer(64));
    String upload = repo.startUpload();

    for (int i = 0; i < 300; i++) {
      Request download =
          client()
              .request("GET", repo.blobPath(blob))
              .header("Range", damage(random, "bytes=10-20"))
              .header("If-None-Match", damage(random, "W/\"a\", \"b\""));
      expectOrderly("GET", download.send());
      Request chunk =
          client()
              .request("PATCH", upload)
              .header("Content-Range", damage(random, "0-63"))
              .body(blob.bytes());
      expectOrderly("PATCH", chunk.send());
      Request proxied =
          client()
              .request("GET", upload)
              .host(damage(random, "registry.example:5000"))
              .header(
                  pick(random, List.of("Forwarded", "X-Forwarded-Host", "X-Forwarded-Proto")),
                  damage(random, "proto=https;host=\"a.example:1\""));
      expectOrderly("GET", proxied.send());
    }
  }

  @Test
  default void damagedManifestsAreRefusedOrServedExactly() {
    var random = new Random(3);
    Repo repo = newRepo();
    Content subject = repo.pushImage();
    List<Content> valid =
        Stream.of(
                repo.newImage().foreignLayer("https://store.example.com/layer"),
                Manifest.index().platform("amd64", subject))
            .map(shape -> shape.subject(subject).artifactType("a/b").annotation("k", "v").build())
            .toList();
    var statuses = new TreeSet<Integer>();

    for (int i = 0; i < 400; i++) {
      Content original = pick(random, valid);
      String json = new String(original.bytes(), UTF_8);
      String damaged = random.nextBoolean() ? damage(random, json) : retypeAValue(random, json);
      Content manifest = Content.of(original.mediaType(), damaged.getBytes(ISO_8859_1));

      Reply reply = repo.putManifest("fuzz", manifest);

      statuses.add(reply.status());
      if (reply.status() == 201) {
        repo.getManifest("fuzz").expectContent(manifest);
      } else {
        reply.expectError(400);
      }
    }

    assertThat(statuses).containsExactly(201, 400);
    client().get(repo.path("referrers/" + subject.digest())).expect(200);
  }

  private static void expectOrderly(String method, Reply reply) {
    assertThat(reply.status()).as("%s", reply).isBetween(200, 499);
    if (reply.status() >= 400 && !method.equals("HEAD")) {
      reply.expectError(reply.status());
    }
  }

  private static String damage(Random random, String text) {
    var damaged = new StringBuilder(text);
    for (int edits = 1 + random.nextInt(2); edits > 0; edits--) {
      int at = random.nextInt(damaged.length() + 1);
      int removed = random.nextBoolean() ? 0 : random.nextInt(6);
      damaged.replace(at, at + removed, pick(random, HOSTILE));
    }
    return damaged.isEmpty() ? "/" : damaged.toString();
  }

  /** Gives one field a value of another type, and moves the old value to an unknown field. */
  private static String retypeAValue(Random random, String json) {
    List<Integer> values =
        Pattern.compile("\" : ").matcher(json).results().map(found -> found.end()).toList();
    String other =
        pick(
            random,
            List.of("null", "true", "-1", "1e999", "\"\"", "\"\\u0000\"", "[]", "[1]", "{}"));
    return new StringBuilder(json).insert(pick(random, values), other + ", \"old\": ").toString();
  }

  private static <T> T pick(Random random, List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
