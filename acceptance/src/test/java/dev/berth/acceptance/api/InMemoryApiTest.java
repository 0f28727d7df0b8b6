package dev.berth.acceptance.api;

import java.nio.file.Path;

class InMemoryApiTest extends ApiSuite {
  @Override
  protected TestServer.Builder store(Path scratch) {
    return TestServer.inMemory();
  }
}
