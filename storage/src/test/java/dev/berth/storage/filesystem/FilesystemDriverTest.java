package dev.berth.storage.filesystem;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.config.DriverConfig;
import dev.berth.storage.driver.Driver;
import dev.berth.storage.driver.DriverContract;
import dev.berth.storage.driver.Spool;
import dev.berth.storage.driver.SpoolGoneException;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FilesystemDriverTest extends DriverContract {
  @TempDir static Path root;
  private static Vertx vertx;
  private static Driver driver;

  @BeforeAll
  static void open() throws IOException {
    vertx = Vertx.vertx();
    driver = new FilesystemDriver(vertx, new DriverConfig.Filesystem(root, 25));
  }

  @AfterAll
  static void close() {
    driver.close();
    vertx.close().await();
  }

  @Override
  protected Driver driver() {
    return driver;
  }

  @Test
  void aFileThatCannotBeReadIsNotTakenForAbsent() throws IOException {
    put("dir/x", "x");
    Path loop = root.resolve(key("dir/loop").path());
    Files.createSymbolicLink(loop, loop);
    assertThatThrownBy(() -> driver.read(key("dir/loop"), 10).await())
        .isInstanceOf(IOException.class);
    assertThatThrownBy(() -> driver.stat(key("dir/loop")).await()).isInstanceOf(IOException.class);
    assertThatThrownBy(() -> driver.files(key("dir")).await()).isInstanceOf(IOException.class);
  }

  @Test
  void deletingATreeDoesNotFollowLinksOutOfIt() throws IOException {
    put("dir/x", "x");
    put("elsewhere/y", "y");
    Files.createSymbolicLink(
        root.resolve(key("dir/out").path()), root.resolve(key("elsewhere").path()));
    driver.deleteTree(key("dir")).await();
    assertThat(allKeys()).containsExactly("elsewhere/y");
  }

  @Test
  void aSpoolThatWasRemovedCannotBeCommitted() {
    Spool spool = driver.openSpool(createSpool()).await().orElseThrow();
    driver.deleteTree(key("upload")).await();
    assertThatThrownBy(() -> spool.commit(key("blob")).await())
        .isInstanceOf(SpoolGoneException.class);
    spool.close().await();
    assertThat(allKeys()).isEmpty();
  }
}
