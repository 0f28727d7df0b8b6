package dev.berth.storage.driver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Clock;
import org.junit.jupiter.api.Test;

class MemoryDriverTest extends DriverContract {
  private final Driver driver = new MemoryDriver(Clock.systemUTC(), 20 << 20);

  @Override
  protected Driver driver() {
    return driver;
  }

  @Test
  void aFullStoreRefusesWritesUntilSomethingIsDeleted() {
    driver.write(key("a"), new byte[15 << 20]).await();
    assertThatThrownBy(() -> driver.write(key("b"), new byte[15 << 20]).await())
        .isInstanceOf(StoreFullException.class);
    driver.delete(key("a")).await();
    driver.write(key("b"), new byte[15 << 20]).await();
    assertThat(allKeys()).containsExactly("b");
  }
}
