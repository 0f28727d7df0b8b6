package dev.berth.acceptance.api;

/** The ways in which a client may send a blob. None names the digest's algorithm beforehand. */
enum UploadForm {
  SINGLE_POST,
  POST_THEN_PUT,
  STREAMED_PATCH,
  ONE_CHUNK,
  THREE_CHUNKS,
  LAST_CHUNK_IN_PUT;

  /** Sends {@code blob} under the digest of {@code claimed}, and returns the closing reply. */
  Reply send(Repo repo, Content blob, Content claimed) {
    int size = blob.size();
    Request closing =
        switch (this) {
          case SINGLE_POST ->
              repo.client()
                  .request("POST", repo.path("blobs/uploads/?digest=" + claimed.digest()))
                  .body(blob.bytes());
          case POST_THEN_PUT -> repo.closing(repo.startUpload(), claimed).body(blob.bytes());
          case STREAMED_PATCH -> repo.closing(streamed(repo, blob), claimed);
          case ONE_CHUNK -> repo.closing(chunks(repo, blob, size), claimed);
          case THREE_CHUNKS -> repo.closing(chunks(repo, blob, size / 3, size / 2, size), claimed);
          case LAST_CHUNK_IN_PUT ->
              repo.closing(chunks(repo, blob, size / 3, size / 2), claimed)
                  .header("Content-Range", size / 2 + "-" + (size - 1))
                  .body(blob.slice(size / 2, size));
        };
    return closing.send();
  }

  private static String streamed(Repo repo, Content blob) {
    Request patch = repo.client().request("PATCH", repo.startUpload()).streamed(blob.bytes());
    return patch.send().expect(202).expectHeader("Range", "0-" + (blob.size() - 1)).location();
  }

  private static String chunks(Repo repo, Content blob, int... ends) {
    String upload = repo.startUpload();
    int from = 0;
    for (int end : ends) {
      Reply reply = repo.patch(upload, blob, from, end).expect(202);
      upload = reply.expectHeader("Range", "0-" + (end - 1)).location();
      from = end;
    }
    return upload;
  }
}
