package dev.berth.acceptance.s3;

import dev.berth.acceptance.api.ApiSuite;
import dev.berth.acceptance.api.TestServer;
import dev.berth.acceptance.rig.BucketStore;
import dev.berth.acceptance.rig.S3Server;
import java.nio.file.Path;

class S3ProxyApiTest extends ApiSuite {
  @Override
  protected TestServer.Builder store(Path scratch) {
    return TestServer.on(BucketStore.on(S3Server.proxy()).storageYaml())
        .storage("redirect: {disable: true}");
  }
}
