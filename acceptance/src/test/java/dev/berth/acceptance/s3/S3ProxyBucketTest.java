package dev.berth.acceptance.s3;

import dev.berth.acceptance.rig.S3Server;

class S3ProxyBucketTest extends BucketSuite {
  @Override
  S3Server server() {
    return S3Server.proxy();
  }
}
