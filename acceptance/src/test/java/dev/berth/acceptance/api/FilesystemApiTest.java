package dev.berth.acceptance.api;

import java.nio.file.Path;

class FilesystemApiTest extends ApiSuite {
  @Override
  protected TestServer.Builder store(Path scratch) {
    return TestServer.onDirectory(scratch);
  }
}
