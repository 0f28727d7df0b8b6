package dev.berth.acceptance.durability;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.acceptance.rig.Await;
import dev.berth.acceptance.rig.BerthProcess;
import dev.berth.acceptance.rig.Content;
import dev.berth.acceptance.rig.Images;
import dev.berth.acceptance.rig.RegistryClient;
import dev.berth.acceptance.rig.Store;
import java.io.IOException;
import java.net.ConnectException;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DrainIT {

  @Test
  void sigtermLetsARunningUploadFinish(@TempDir Path folder) throws Exception {
    var store = new Store(folder.resolve("store"));
    Content blob = new Images(1).blob(8_000_000);

    try (var berth = BerthProcess.serve(store.writeConfig(folder, ""))) {
      RegistryClient registry = berth.client();
      try (var upload = new SlowUpload(registry, "app", blob)) {
        upload.sendUpTo(4_000_000);
        Await.until(
            "the upload reaches the store",
            () -> store.files().stream().anyMatch(file -> file.toFile().length() > 1_000_000));

        berth.terminate();
        Await.until("new connections are refused", () -> refuses(registry.base()));
        upload.sendUpTo(blob.bytes().length);

        assertThat(upload.reply().status()).isEqualTo(201);
        // 143 is how a JVM reports that SIGTERM ended it.
        assertThat(berth.daemon().awaitExit()).isIn(0, 143);
      }
      assertThat(berth.daemon().output()).containsPattern("PUT /v2/app/blobs/uploads/.* 201 ");
    }
    assertThat(store.layerLink("app", blob.digest())).hasContent(blob.digest());
    store.assertSound();
  }

  private static boolean refuses(URI server) throws IOException {
    try {
      new Socket(server.getHost(), server.getPort()).close();
      return false;
    } catch (ConnectException e) {
      return true;
    }
  }
}
