package dev.berth.acceptance.api;

import java.util.List;

/** The calls on one repository. Those named {@code push} and {@code start} must succeed. */
public record Repo(Client client, String name) {
  public String path(String rest) {
    return "/v2/" + name + "/" + rest;
  }

  public String blobPath(Content blob) {
    return path("blobs/" + blob.digest());
  }

  public String manifestPath(String reference) {
    return path("manifests/" + reference);
  }

  public Reply getBlob(Content blob) {
    return client.get(blobPath(blob));
  }

  public Reply getManifest(String reference) {
    return client.get(manifestPath(reference));
  }

  public List<String> tags() {
    return client.get(path("tags/list")).expect(200).strings("tags");
  }

  /** Opens an upload and returns its URL. */
  public String startUpload() {
    return client.post(path("blobs/uploads/")).expect(202).location();
  }

  /** The PUT that closes an upload, still without a body. */
  public Request closing(String upload, Content blob) {
    return client.request("PUT", withQuery(upload, "digest=" + blob.digest()));
  }

  public Reply patch(String upload, Content blob, int from, int toExclusive) {
    return client
        .request("PATCH", upload)
        .header("Content-Type", "application/octet-stream")
        .header("Content-Range", from + "-" + (toExclusive - 1))
        .body(blob.slice(from, toExclusive))
        .send();
  }

  public Content pushBlob(Content blob) {
    String target = path("blobs/uploads/?digest=" + blob.digest());
    client.request("POST", target).body(blob.bytes()).send().expect(201);
    return blob;
  }

  public Reply putManifest(String reference, Content manifest) {
    return client
        .request("PUT", manifestPath(reference))
        .header("Content-Type", manifest.mediaType())
        .body(manifest.bytes())
        .send();
  }

  /** Pushes a manifest by its digest. */
  public Content push(Content manifest) {
    putManifest(manifest.digest(), manifest).expect(201);
    return manifest;
  }

  /** Pushes a new config and layer, and returns a manifest for them that is not yet pushed. */
  public Manifest newImage() {
    return Manifest.image(pushBlob(Content.config()), pushBlob(Content.layer(64)));
  }

  public Content pushImage(String... tags) {
    Content image = push(newImage().build());
    for (String tag : tags) {
      putManifest(tag, image).expect(201);
    }
    return image;
  }

  static String withQuery(String url, String query) {
    return url + (url.contains("?") ? "&" : "?") + query;
  }
}
