package dev.berth.acceptance.rig;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A store in a bucket of its own. Paths are relative to {@code docker/registry/v2/}. */
public record BucketStore(S3Server server, String bucket, String rootDirectory)
    implements AnyStore {

  public static BucketStore on(S3Server server) {
    return new BucketStore(server, server.newBucket(), "/");
  }

  /** The store that the same bucket holds below another {@code rootdirectory}. */
  public BucketStore below(String directory) {
    return new BucketStore(server, bucket, directory);
  }

  @Override
  public String storageYaml() {
    return rootDirectory.equals("/")
        ? server.storageYaml(bucket)
        : server.storageYaml(bucket, "rootdirectory: '" + rootDirectory + "'");
  }

  @Override
  public Store asFiles(Path scratch) throws IOException {
    Path copy = Files.createTempDirectory(scratch, "bucket");
    for (String path : paths()) {
      if (!path.endsWith("/")) {
        Path file = copy.resolve("docker/registry/v2/" + path);
        Files.createDirectories(file.getParent());
        Files.write(file, server.get(bucket, key(path)));
      }
    }
    return new Store(copy);
  }

  public String key(String path) {
    return (rootDirectory + "/docker/registry/v2/").replaceAll("/+", "/").replaceFirst("^/", "")
        + path;
  }

  public List<String> paths() {
    String prefix = key("");
    return server.keys(bucket).stream()
        .filter(key -> key.startsWith(prefix))
        .map(key -> key.substring(prefix.length()))
        .toList();
  }

  public void put(String path, byte[] content) {
    server.put(bucket, key(path), content);
  }

  public List<String> openMultiparts() {
    return server.openMultiparts(bucket);
  }

  public static String blobPath(String digest) {
    return digest.replaceFirst("(\\w+):((..).*)", "blobs/$1/$3/$2/data");
  }
}
