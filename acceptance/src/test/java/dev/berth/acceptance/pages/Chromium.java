package dev.berth.acceptance.pages;

import com.microsoft.playwright.Browser;
import com.microsoft.playwright.BrowserType;
import com.microsoft.playwright.Page;
import com.microsoft.playwright.Playwright;
import com.microsoft.playwright.assertions.PlaywrightAssertions;
import dev.berth.acceptance.rig.Programs;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** The machine's own Chromium, driven by Playwright on the machine's own Node.js. */
final class Chromium implements AutoCloseable {
  /** Leads to loopback, but unlike loopback is no secure context: plain HTTP as on a LAN. */
  static final String HOST = "registry.test";

  private static final int PATIENCE_MILLIS = 30_000;

  private final Playwright playwright;
  private final Browser browser;

  Chromium() {
    Programs.require("chromium", "node");
    var environment =
        Map.of(
            "PLAYWRIGHT_SKIP_BROWSER_DOWNLOAD",
            "1",
            "PLAYWRIGHT_NODEJS_PATH",
            onPath("node").toString());
    playwright = Playwright.create(new Playwright.CreateOptions().setEnv(environment));
    PlaywrightAssertions.setDefaultAssertionTimeout(PATIENCE_MILLIS);
    try {
      browser =
          playwright
              .chromium()
              .launch(
                  new BrowserType.LaunchOptions()
                      .setExecutablePath(onPath("chromium"))
                      .setArgs(
                          List.of(
                              "--disable-gpu",
                              "--disable-quic",
                              "--no-first-run",
                              "--disable-background-networking",
                              "--disable-component-update",
                              "--disable-sync",
                              "--no-proxy-server",
                              "--host-resolver-rules=MAP "
                                  + HOST
                                  + " 127.0.0.1, MAP * ~NOTFOUND")));
    } catch (RuntimeException e) {
      playwright.close();
      throw e;
    }
  }

  /** A window with no cookies, which reports console errors, warnings and uncaught exceptions. */
  Page open(Consumer<String> problems) {
    Page page = browser.newPage(new Browser.NewPageOptions().setViewportSize(1280, 800));
    page.setDefaultTimeout(PATIENCE_MILLIS);
    page.onPageError(problems);
    page.onConsoleMessage(
        message -> {
          if (List.of("error", "warning").contains(message.type())) {
            problems.accept(message.text());
          }
        });
    return page;
  }

  private static Path onPath(String program) {
    return Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
        .map(folder -> Path.of(folder, program))
        .filter(Files::isExecutable)
        .findFirst()
        .orElseThrow();
  }

  @Override
  public void close() {
    playwright.close();
  }
}
