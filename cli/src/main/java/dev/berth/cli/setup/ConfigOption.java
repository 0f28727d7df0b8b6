package dev.berth.cli.setup;

import dev.berth.config.Config;
import dev.berth.config.ConfigLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How {@code user} and {@code cert} find the registry that they work on. */
final class ConfigOption {
  @Option(
      names = {"-c", "--config"},
      paramLabel = "CONFIG",
      description =
          "The registry's config.yml, or its folder. Default: $REGISTRY_CONFIGURATION_PATH, else"
              + " ./config.yml.")
  @Nullable Path given;

  Config load() {
    return ConfigLoader.load(Optional.of(file()), System.getenv()).config();
  }

  Home home() {
    return new Home(NewFiles.parent(file()));
  }

  Path file() {
    String variable = System.getenv().getOrDefault("REGISTRY_CONFIGURATION_PATH", "");
    Path path = (given != null ? given : Path.of(variable)).toAbsolutePath();
    Path file = Files.isDirectory(path) ? new Home(path).config() : path;
    if (Files.notExists(file)) {
      throw new CommandException(file + ": no such file; name the config with --config");
    }
    return file;
  }
}
