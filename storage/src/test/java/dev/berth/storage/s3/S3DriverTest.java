package dev.berth.storage.s3;

import dev.berth.storage.driver.Driver;
import dev.berth.storage.driver.DriverContract;
import java.time.Clock;
import org.junit.jupiter.api.AfterEach;

class S3DriverTest extends DriverContract {
  private final Driver driver =
      new S3Driver(
          Replicas.VERTX,
          new FakeBucket(FakeBucket.Limits.S3, Clock.systemUTC()),
          new PartSizes(5 << 20, PartSizes.S3_MAX_PARTS, 8 << 20, 8 << 20, 4));

  @Override
  protected Driver driver() {
    return driver;
  }

  @AfterEach
  void close() {
    driver.close();
  }
}
