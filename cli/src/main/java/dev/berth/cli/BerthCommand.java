package dev.berth.cli;

import dev.berth.cli.manage.DuCommand;
import dev.berth.cli.manage.InspectCommand;
import dev.berth.cli.manage.LsCommand;
import dev.berth.cli.manage.RmCommand;
import dev.berth.cli.setup.CertCommand;
import dev.berth.cli.setup.CommandException;
import dev.berth.cli.setup.InitCommand;
import dev.berth.cli.setup.KeyCommand;
import dev.berth.cli.setup.UserCommand;
import dev.berth.cli.transfer.ExportCommand;
import dev.berth.cli.transfer.ImportCommand;
import java.io.PrintWriter;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExecutionException;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

@Command(
    name = "berth",
    description = "A container registry in one process, with no database.",
    synopsisSubcommandLabel = "COMMAND",
    versionProvider = BerthCommand.Version.class,
    subcommands = {
      ServeCommand.class,
      CheckCommand.class,
      GarbageCollectCommand.class,
      FsckCommand.class,
      InitCommand.class,
      UserCommand.class,
      CertCommand.class,
      KeyCommand.class
    })
final class BerthCommand {
  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(
      names = {"-v", "--version"},
      versionHelp = true,
      description = "Show the version.")
  boolean version;

  /** Runs a command. What the command throws reaches the caller, who knows how to word it. */
  static int execute(String[] args, PrintWriter out, PrintWriter err) {
    CommandLine line = new CommandLine(new BerthCommand());
    if (args.length == 0 || !line.getSubcommands().containsKey(args[0])) {
      clientCommands().forEach(line::addSubcommand);
    }
    line.setOut(out).setErr(err).setExpandAtFiles(false);
    line.setCaseInsensitiveEnumValuesAllowed(true);
    try {
      return line.getExecutionStrategy().execute(line.parseArgs(args));
    } catch (ParameterException e) {
      err.println(e.getMessage());
      UnmatchedArgumentException.printSuggestions(e, err);
      e.getCommandLine().usage(err);
      return CommandLine.ExitCode.USAGE;
    } catch (ExecutionException e) {
      if (e.getCause() instanceof CommandException failure) {
        err.println("error: " + failure.getMessage());
        return CommandLine.ExitCode.SOFTWARE;
      }
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }

  /** Not in the annotation, so that the commands there start without loading these. */
  private static List<Object> clientCommands() {
    return List.of(
        new LsCommand(),
        new InspectCommand(),
        new DuCommand(),
        new RmCommand(),
        new CompletionCommand(),
        new ImportCommand(),
        new ExportCommand());
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = BerthCommand.class.getPackage().getImplementationVersion();
      return new String[] {"berth " + Objects.requireNonNullElse(version, "(not packaged)")};
    }
  }
}
