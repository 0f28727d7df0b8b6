package dev.berth.junit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.server.embed.EmbeddedRegistry;
import java.io.IOException;
import java.net.ConnectException;
import java.net.HttpURLConnection;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

class BerthExtensionTest {
  private static final List<EmbeddedRegistry> SEEN = new ArrayList<>();

  @AfterAll
  static void everyRegistryHasStopped() {
    assertThat(SEEN).isNotEmpty().allSatisfy(BerthExtensionTest::assertStopped);
  }

  @Nested
  class InAStaticField {
    @RegisterExtension
    static final BerthExtension BERTH =
        new BerthExtension(EmbeddedRegistry.builder().user("ci", "secret"));

    private static EmbeddedRegistry first;

    @BeforeAll
    static void runsBeforeAll(EmbeddedRegistry registry) {
      first = registry;
    }

    @RepeatedTest(2)
    void oneRegistryServesTheClass(EmbeddedRegistry registry) throws IOException {
      assertThat(registry).isSameAs(first).isSameAs(BERTH.registry());
      assertServes(registry, 401);
    }

    @AfterAll
    static void outlivesANestedClass() throws IOException {
      assertServes(first, 401);
    }

    @Nested
    class Inner {
      @Test
      void sharesIt(EmbeddedRegistry registry) {
        assertThat(registry).isSameAs(first);
      }
    }
  }

  @Nested
  class InAnInstanceField {
    private static final List<EmbeddedRegistry> EARLIER = new ArrayList<>();

    @RegisterExtension final BerthExtension berth = new BerthExtension();

    @RepeatedTest(2)
    void eachTestHasItsOwn() throws IOException {
      assertThat(EARLIER).doesNotContain(berth.registry());
      EARLIER.add(berth.registry());
      assertServes(berth.registry(), 200);
    }
  }

  @Nested
  @TestInstance(TestInstance.Lifecycle.PER_CLASS)
  @ExtendWith(BerthExtension.class)
  class OnAClassWithOneInstance {
    private final EmbeddedRegistry constructedWith;

    OnAClassWithOneInstance(EmbeddedRegistry registry) {
      constructedWith = registry;
    }

    @Test
    void theConstructorGetsItToo(EmbeddedRegistry registry) throws IOException {
      assertThat(registry).isSameAs(constructedWith);
      assertServes(registry, 200);
    }
  }

  @Nested
  @TestInstance(TestInstance.Lifecycle.PER_CLASS)
  class InAFieldOfTheOnlyInstance {
    @RegisterExtension final BerthExtension berth = new BerthExtension();

    private EmbeddedRegistry first;

    @BeforeAll
    void runsBeforeAll() {
      first = berth.registry();
    }

    @RepeatedTest(2)
    void oneRegistryServesTheClass() throws IOException {
      assertThat(berth.registry()).isSameAs(first);
      assertServes(first, 200);
    }
  }

  @Test
  @ExtendWith(BerthExtension.class)
  void onAMethod(EmbeddedRegistry registry) throws IOException {
    assertServes(registry, 200);
  }

  @Test
  void anUnregisteredExtensionSaysWhatIsMissing() {
    assertThatThrownBy(new BerthExtension()::registry).hasMessageContaining("@RegisterExtension");
  }

  private static void assertServes(EmbeddedRegistry registry, int status) throws IOException {
    SEEN.add(registry);
    assertThat(ping(registry)).isEqualTo(status);
  }

  private static void assertStopped(EmbeddedRegistry registry) {
    assertThatThrownBy(() -> ping(registry)).isInstanceOf(ConnectException.class);
  }

  private static int ping(EmbeddedRegistry registry) throws IOException {
    var connection = (HttpURLConnection) registry.uri().resolve("v2/").toURL().openConnection();
    try {
      return connection.getResponseCode();
    } finally {
      connection.disconnect();
    }
  }
}
