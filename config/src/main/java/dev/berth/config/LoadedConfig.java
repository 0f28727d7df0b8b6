package dev.berth.config;

import java.util.List;
import java.util.Map;
import org.yaml.snakeyaml.DumperOptions;
import org.yaml.snakeyaml.Yaml;

/**
 * The result of loading.
 *
 * @param warnings one line each, naming the place and the key
 * @param effective the settings in effect as nested maps, with defaults filled and secrets hidden
 */
public record LoadedConfig(Config config, List<String> warnings, Map<String, Object> effective) {
  /** The effective settings as a config file. Rendered on demand, to keep start-up quick. */
  public String effectiveYaml() {
    var options = new DumperOptions();
    options.setDefaultFlowStyle(DumperOptions.FlowStyle.BLOCK);
    options.setSplitLines(false);
    options.setDereferenceAliases(true);
    options.setNonPrintableStyle(DumperOptions.NonPrintableStyle.ESCAPE);
    return new Yaml(options).dump(effective);
  }
}
