package dev.berth.cli;

import dev.berth.config.LoadedConfig;
import java.util.function.Consumer;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "check",
    description =
        "Validate the settings and the files that they name. Print those in effect, with secrets"
            + " hidden.")
final class CheckCommand implements Runnable {
  @Mixin ConfigArgument config = new ConfigArgument();
  @Spec CommandSpec spec = CommandSpec.create();

  @Override
  public void run() {
    LoadedConfig loaded = ConfigArgument.load(config.file());
    CommandLine line = spec.commandLine();
    Consumer<String> warn = warning -> line.getErr().println("warning: " + warning);
    loaded.warnings().forEach(warn);
    NamedFiles.check(loaded.config(), warn);
    line.getOut().print(loaded.effectiveYaml());
  }
}
