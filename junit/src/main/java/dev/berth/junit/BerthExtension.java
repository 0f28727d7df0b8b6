package dev.berth.junit;

import dev.berth.server.embed.EmbeddedRegistry;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ExtensionContext.Namespace;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolver;

/**
 * Runs a registry around tests, and passes it to parameters of type {@link EmbeddedRegistry}.
 * Registered on a class or in a static field, it runs one for the whole class. On a method or in an
 * instance field, it runs one for each test.
 */
public final class BerthExtension
    implements BeforeAllCallback,
        BeforeEachCallback,
        AfterEachCallback,
        AfterAllCallback,
        ParameterResolver {
  private final EmbeddedRegistry.Builder settings;
  private @Nullable EmbeddedRegistry running;

  /** Counted, since nested classes, and subclasses that run side by side, share one extension. */
  private int holders;

  /** In memory, on a free loopback port, with no login. */
  public BerthExtension() {
    this(EmbeddedRegistry.builder());
  }

  /** The builder is read at each start. */
  public BerthExtension(EmbeddedRegistry.Builder settings) {
    this.settings = settings;
  }

  /**
   * The running registry.
   *
   * @throws IllegalStateException before JUnit has started it, or after it has stopped it
   */
  public synchronized EmbeddedRegistry registry() {
    if (running == null) {
      throw new IllegalStateException(
          "no registry runs now: mark the field @RegisterExtension,"
              + " and make it static to use it in @BeforeAll or a constructor");
    }
    return running;
  }

  @Override
  public void beforeAll(ExtensionContext context) {
    hold(context);
  }

  @Override
  public void beforeEach(ExtensionContext context) {
    hold(context);
  }

  @Override
  public void afterEach(ExtensionContext context) {
    release(context);
  }

  @Override
  public void afterAll(ExtensionContext context) {
    release(context);
  }

  @Override
  public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
    return parameter.getParameter().getType() == EmbeddedRegistry.class;
  }

  @Override
  public synchronized EmbeddedRegistry resolveParameter(
      ParameterContext parameter, ExtensionContext context) {
    // With one test instance for the class, its constructor runs before beforeAll.
    if (running == null) {
      hold(context);
    }
    return registry();
  }

  private synchronized void hold(ExtensionContext context) {
    if (running == null) {
      running = settings.start();
    }
    if (holds(context).get(context.getUniqueId()) == null) {
      holds(context).put(context.getUniqueId(), true);
      holders++;
    }
  }

  /** JUnit also calls back after a test whose start failed, or never came to this extension. */
  private synchronized void release(ExtensionContext context) {
    if (holds(context).remove(context.getUniqueId()) != null && --holders == 0) {
      EmbeddedRegistry last = registry();
      running = null;
      last.close();
    }
  }

  private ExtensionContext.Store holds(ExtensionContext context) {
    return context.getStore(Namespace.create(this));
  }
}
