package dev.berth.acceptance.rig;

import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.defaultsmode.DefaultsMode;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.MultipartUpload;
import software.amazon.awssdk.services.s3.model.S3Object;

/**
 * An S3 server on loopback, and a look into its buckets with none of Berth's code. Each kind starts
 * on first use and lasts as long as the JVM, so a test takes a new bucket and closes nothing.
 */
public final class S3Server {
  public static final String ACCESS_KEY = "testkey";
  public static final String SECRET_KEY = "testsecret";
  public static final String REGION = "us-east-1";
  private static final AtomicInteger BUCKETS = new AtomicInteger();
  private static S3Server proxy;
  private static S3Server ceph;

  private final URI endpoint;
  private final S3Client client;

  private S3Server(URI endpoint) {
    this.endpoint = endpoint;
    this.client =
        S3Client.builder()
            .endpointOverride(endpoint)
            .region(Region.of(REGION))
            .defaultsMode(DefaultsMode.STANDARD)
            .credentialsProvider(
                StaticCredentialsProvider.create(
                    AwsBasicCredentials.create(ACCESS_KEY, SECRET_KEY)))
            .serviceConfiguration(
                s3 -> s3.pathStyleAccessEnabled(true).chunkedEncodingEnabled(false))
            .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
            .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
            .build();
  }

  /** S3Proxy, in this JVM's memory. */
  public static synchronized S3Server proxy() {
    if (proxy == null) {
      proxy = new S3Server(InProcessS3.start());
    }
    return proxy;
  }

  /** Ceph's gateway, for {@code *IT} classes. Skips or fails as {@link Programs#require} does. */
  public static synchronized S3Server ceph() {
    if (ceph == null) {
      try {
        ceph = new S3Server(Ceph.start());
      } catch (IOException | InterruptedException e) {
        throw new AssertionError("Ceph did not start", e);
      }
    }
    return ceph;
  }

  public URI endpoint() {
    return endpoint;
  }

  /** For what the methods here do not cover. Shared: do not close it. */
  public S3Client client() {
    return client;
  }

  public String newBucket() {
    String name = "bucket-" + BUCKETS.incrementAndGet();
    client.createBucket(request -> request.bucket(name));
    return name;
  }

  /**
   * The {@code s3} entry of a {@code storage} section, for Berth and distribution alike: one line,
   * not indented. {@code settings} are such as {@code "chunksize: 5242880"}.
   */
  public String storageYaml(String bucket, String... settings) {
    return storageYaml(bucket, endpoint, settings);
  }

  /** The same, for reaching the server by way of a proxy. */
  public String storageYaml(String bucket, URI endpoint, String... settings) {
    return "s3: {bucket: %s, region: %s, regionendpoint: '%s', accesskey: %s, secretkey: %s%s}"
        .formatted(
            bucket,
            REGION,
            endpoint,
            ACCESS_KEY,
            SECRET_KEY,
            settings.length == 0 ? "" : ", " + String.join(", ", settings));
  }

  public List<String> keys(String bucket) {
    return client.listObjectsV2Paginator(request -> request.bucket(bucket)).contents().stream()
        .map(S3Object::key)
        .toList();
  }

  /** The key of each multipart upload that is neither completed nor aborted. */
  public List<String> openMultiparts(String bucket) {
    return client
        .listMultipartUploadsPaginator(request -> request.bucket(bucket))
        .uploads()
        .stream()
        .map(MultipartUpload::key)
        .toList();
  }

  public byte[] get(String bucket, String key) {
    return client.getObjectAsBytes(request -> request.bucket(bucket).key(key)).asByteArray();
  }

  public void put(String bucket, String key, byte[] content) {
    client.putObject(request -> request.bucket(bucket).key(key), RequestBody.fromBytes(content));
  }
}
