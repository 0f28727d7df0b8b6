package dev.berth.acceptance.rig;

import io.vertx.core.http.HttpServerRequest;

/** A request to S3, by the name that AWS gives its operation. */
public record S3Request(String operation, String uri) {

  static S3Request of(HttpServerRequest request) {
    return new S3Request(operation(request), request.uri());
  }

  private static String operation(HttpServerRequest request) {
    boolean ofBucket = request.path().matches("/[^/]+/?");
    boolean ofUpload = request.params().contains("uploadId");
    boolean ofUploads = request.params().contains("uploads");
    boolean copies = request.headers().contains("x-amz-copy-source");
    return switch (request.method().name()) {
      case "HEAD" -> ofBucket ? "HeadBucket" : "HeadObject";
      case "DELETE" -> ofUpload ? "AbortMultipartUpload" : "DeleteObject";
      case "GET" -> {
        if (ofBucket) {
          yield ofUploads ? "ListMultipartUploads" : "ListObjects";
        }
        yield ofUpload ? "ListParts" : "GetObject";
      }
      case "PUT" -> {
        if (ofUpload) {
          yield copies ? "UploadPartCopy" : "UploadPart";
        }
        yield copies ? "CopyObject" : "PutObject";
      }
      case "POST" -> {
        if (ofBucket) {
          yield "DeleteObjects";
        }
        yield ofUploads ? "CreateMultipartUpload" : "CompleteMultipartUpload";
      }
      default -> request.method().name();
    };
  }
}
