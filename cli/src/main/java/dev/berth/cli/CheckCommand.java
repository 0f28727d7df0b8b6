package dev.berth.cli;

import dev.berth.config.LoadedConfig;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "check",
    description = "Validate the settings and print those in effect, with secrets hidden.")
final class CheckCommand implements Runnable {
  @Mixin ConfigArgument config = new ConfigArgument();
  @Spec CommandSpec spec = CommandSpec.create();

  @Override
  public void run() {
    LoadedConfig loaded = ConfigArgument.load(config.file());
    CommandLine line = spec.commandLine();
    loaded.warnings().forEach(warning -> line.getErr().println("warning: " + warning));
    line.getOut().print(loaded.effectiveYaml());
  }
}
