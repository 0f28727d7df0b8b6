package dev.berth.acceptance.faults;

import dev.berth.acceptance.api.TestServer;
import dev.berth.acceptance.rig.FaultyProxy;
import dev.berth.acceptance.rig.PatientClient;
import dev.berth.acceptance.rig.RegistryClient;
import dev.berth.acceptance.rig.S3Server;

/** Berth in this JVM, which reaches its bucket only through the proxy. */
record ProxiedBerth(FaultyProxy proxy, TestServer server) implements AutoCloseable {
  static final int PART_BYTES = 5 << 20;

  static ProxiedBerth start(S3Server s3) {
    return start(s3, s3.newBucket(), false);
  }

  static ProxiedBerth start(S3Server s3, String bucket, boolean redirect) {
    var proxy = new FaultyProxy(s3.endpoint());
    var server =
        TestServer.on(s3.storageYaml(bucket, proxy.endpoint(), "chunksize: " + PART_BYTES))
            .storage("redirect: {disable: " + !redirect + "}")
            .start();
    return new ProxiedBerth(proxy, server);
  }

  RegistryClient client() {
    return RegistryClient.plain(address());
  }

  PatientClient patient(String repository, Runnable onSetback) {
    return new PatientClient(address(), repository, onSetback);
  }

  private String address() {
    return "127.0.0.1:" + server.port();
  }

  @Override
  public void close() {
    proxy.heal();
    server.close();
    proxy.close();
  }
}
