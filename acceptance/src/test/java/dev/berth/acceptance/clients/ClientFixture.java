package dev.berth.acceptance.clients;

import dev.berth.acceptance.rig.BerthProcess;
import dev.berth.acceptance.rig.RegistryClient;
import dev.berth.acceptance.rig.Store;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** One Berth for a class of client tests, each of which uses repositories of its own. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class ClientFixture {
  BerthProcess berth;
  RegistryClient registry;

  @BeforeAll
  void startBerth(@TempDir Path folder) throws Exception {
    berth = BerthProcess.serve(new Store(folder.resolve("store")).writeConfig(folder, ""));
    registry = berth.client();
  }

  @AfterAll
  void stopBerth() throws Exception {
    if (berth != null) {
      berth.close();
    }
  }

  String reference(String name) {
    return berth.address() + "/" + name;
  }
}
