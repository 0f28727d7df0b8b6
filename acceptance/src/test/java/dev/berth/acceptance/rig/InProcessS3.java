package dev.berth.acceptance.rig;

import java.net.URI;
import org.gaul.s3proxy.AuthenticationType;
import org.gaul.s3proxy.S3Proxy;
import org.jclouds.ContextBuilder;
import org.jclouds.blobstore.BlobStore;
import org.jclouds.blobstore.BlobStoreContext;
import org.jclouds.blobstore.TransientApiMetadata;

/** Starts S3Proxy over a store in memory. */
final class InProcessS3 {
  private InProcessS3() {}

  static URI start() {
    BlobStore memory =
        ContextBuilder.newBuilder(new TransientApiMetadata())
            .credentials("unused", "unused")
            .build(BlobStoreContext.class)
            .getBlobStore();
    S3Proxy proxy =
        S3Proxy.builder()
            .blobStore(memory)
            .endpoint(URI.create("http://127.0.0.1:0"))
            .awsAuthentication(AuthenticationType.AWS_V4, S3Server.ACCESS_KEY, S3Server.SECRET_KEY)
            .build();
    try {
      proxy.start();
    } catch (Exception e) {
      throw new AssertionError("S3Proxy did not start", e);
    }
    return URI.create("http://127.0.0.1:" + proxy.getPort());
  }
}
