package dev.berth.acceptance.rig;

import static dev.berth.acceptance.rig.RegistryClient.closing;
import static dev.berth.acceptance.rig.RegistryClient.expect;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.net.http.HttpTimeoutException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;

/**
 * Works in one repository, and tries again after a setback: a 503, a balancer's 502 or a broken
 * connection. It resumes an upload rather than start anew. Any other surprise fails the test.
 */
public final class PatientClient {
  private static final HttpClient HTTP =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .followRedirects(HttpClient.Redirect.NORMAL)
          .build();

  public enum Form {
    /** One POST with the bytes. */
    POST,
    /** POST, then a PUT with the bytes. */
    PUT,
    /** POST, one PATCH of no stated length, then an empty PUT. */
    STREAM,
    /** POST, three PATCHes, then an empty PUT. */
    CHUNKS
  }

  private final URI base;
  private final Runnable onSetback;

  public PatientClient(String address, String repository, Runnable onSetback) {
    this.base = URI.create("http://" + address + "/v2/" + repository + "/");
    this.onSetback = onSetback;
  }

  public void push(String reference, Image image, Form form)
      throws IOException, InterruptedException {
    for (Content blob : image.blobs()) {
      upload(blob, form);
    }
    putManifest(reference, image.manifest());
  }

  public void putManifest(String reference, Content manifest)
      throws IOException, InterruptedException {
    expect(
        201,
        insist(
            request("manifests/" + reference)
                .header("Content-Type", manifest.mediaType())
                .PUT(BodyPublishers.ofByteArray(manifest.bytes()))));
  }

  public void upload(Content blob, Form form) throws IOException, InterruptedException {
    if (form == Form.POST) {
      var body = BodyPublishers.ofByteArray(blob.bytes());
      expect(201, insist(request(closing("blobs/uploads/", blob)).POST(body)));
      return;
    }
    String upload =
        expect(202, send("POST", "blobs/uploads/")).headers().firstValue("Location").orElseThrow();
    Await.until("an upload ends", () -> resume(upload, blob, form));
  }

  /** Goes on from wherever the registry says that the upload stands, until a setback. */
  private boolean resume(String upload, Content blob, Form form)
      throws IOException, InterruptedException {
    var status = send("GET", upload);
    if (status.statusCode() == 404) {
      assertThat(send("HEAD", "blobs/" + blob.digest()).statusCode())
          .as("the blob of the %s upload %s, which is gone", form, upload)
          .isEqualTo(200);
      return true;
    }
    String range = expect(204, status).headers().firstValue("Range").orElseThrow();
    int offset = range.equals("0-0") ? 0 : Integer.parseInt(range.substring(2)) + 1;
    byte[] bytes = blob.bytes();
    while (form != Form.PUT && offset < bytes.length) {
      int from = offset;
      int count = Math.min(bytes.length - from, bytes.length / (form == Form.CHUNKS ? 3 : 1) + 2);
      HttpRequest.Builder patch = request(upload);
      if (form == Form.STREAM && from == 0) {
        patch.method("PATCH", BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(bytes)));
      } else {
        patch.header("Content-Range", from + "-" + (from + count - 1));
        patch.method("PATCH", BodyPublishers.ofByteArray(bytes, from, count));
      }
      if (attempt(patch).map(reply -> expect(202, reply)).isEmpty()) {
        return false;
      }
      offset += count;
    }
    var rest = BodyPublishers.ofByteArray(bytes, offset, bytes.length - offset);
    return attempt(request(closing(upload, blob)).PUT(rest))
        .map(reply -> expect(201, reply))
        .isPresent();
  }

  public void assertServes(String reference, Image image) throws IOException, InterruptedException {
    assertBody("manifests/" + reference, image.manifest());
    for (Content blob : image.blobs()) {
      assertBody("blobs/" + blob.digest(), blob);
    }
  }

  public void assertBody(String path, Content content) throws IOException, InterruptedException {
    byte[] body = expect(200, send("GET", path)).body();
    assertThat(Content.digest("sha256", body)).as(path).isEqualTo(content.digest());
  }

  public List<String> tags() throws IOException, InterruptedException {
    var tags = new ArrayList<String>();
    json("tags/list").path("tags").forEach(tag -> tags.add(tag.asText()));
    return tags;
  }

  public JsonNode json(String path) throws IOException, InterruptedException {
    return Content.JSON.readTree(expect(200, send("GET", path)).body());
  }

  /** The path is absolute, or relative to the repository. */
  public HttpResponse<byte[]> send(String method, String path)
      throws IOException, InterruptedException {
    return insist(request(path).method(method, BodyPublishers.noBody()));
  }

  private HttpResponse<byte[]> insist(HttpRequest.Builder request)
      throws IOException, InterruptedException {
    var answer = new AtomicReference<HttpResponse<byte[]>>();
    Await.until(
        request.build() + " is answered",
        () -> {
          attempt(request).ifPresent(answer::set);
          return answer.get() != null;
        });
    return answer.get();
  }

  private Optional<HttpResponse<byte[]>> attempt(HttpRequest.Builder request)
      throws InterruptedException {
    try {
      var reply = HTTP.send(request.build(), BodyHandlers.ofByteArray());
      if (reply.statusCode() == 503) {
        assertThat(reply.headers().firstValue("Retry-After")).as("%s", reply).isPresent();
      } else if (reply.statusCode() != 502) {
        return Optional.of(reply);
      }
    } catch (HttpTimeoutException e) {
      throw new AssertionError(request.build() + " got no answer", e);
    } catch (IOException broken) {
      // A body that ends short of its stated length lands here too, as it does in any client.
    }
    onSetback.run();
    return Optional.empty();
  }

  private HttpRequest.Builder request(String path) {
    return HttpRequest.newBuilder(base.resolve(path))
        .header("Accept", Images.MANIFEST)
        .timeout(Programs.TIME_LIMIT);
  }
}
