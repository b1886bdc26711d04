package dev.stoker.cli;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.cli.commands.ArtifactsCommand;
import dev.stoker.cli.commands.BackfillCommand;
import dev.stoker.cli.commands.CalendarCommand;
import dev.stoker.cli.commands.CancelCommand;
import dev.stoker.cli.commands.CompletionCommand;
import dev.stoker.cli.commands.DeployCommand;
import dev.stoker.cli.commands.DevCommand;
import dev.stoker.cli.commands.DoctorCommand;
import dev.stoker.cli.commands.EmitCommand;
import dev.stoker.cli.commands.ExportCommand;
import dev.stoker.cli.commands.GcCommand;
import dev.stoker.cli.commands.HistoryCommand;
import dev.stoker.cli.commands.ImportCommand;
import dev.stoker.cli.commands.InitCommand;
import dev.stoker.cli.commands.ListCommand;
import dev.stoker.cli.commands.LogsCommand;
import dev.stoker.cli.commands.MarkCommand;
import dev.stoker.cli.commands.PackageCommand;
import dev.stoker.cli.commands.PauseCommands;
import dev.stoker.cli.commands.PlanCommand;
import dev.stoker.cli.commands.ReportCommand;
import dev.stoker.cli.commands.RerunCommand;
import dev.stoker.cli.commands.RollbackCommand;
import dev.stoker.cli.commands.RunCommand;
import dev.stoker.cli.commands.SchemaCommand;
import dev.stoker.cli.commands.SetupCommand;
import dev.stoker.cli.commands.SignalCommands;
import dev.stoker.cli.commands.StatusCommand;
import dev.stoker.cli.commands.UiCommand;
import dev.stoker.cli.commands.UndeployCommand;
import dev.stoker.cli.commands.UsageCommand;
import dev.stoker.cli.commands.ValidateCommand;
import dev.stoker.cli.commands.VersionsCommand;
import dev.stoker.cli.commands.WorkerCommand;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.logging.Logging;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Problem;
import dev.stoker.definitions.Texts;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** Picks the command, and turns whatever goes wrong into one message and an exit code. */
@Command(
        name = "stoker",
        description = "Runs pipelines of Spark jobs and containers, on Kubernetes or on this machine.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        versionProvider = Main.Version.class,
        usageHelpAutoWidth = false,
        usageHelpWidth = 100)
public final class Main {
    private static final Map<String, Function<CliContext, Object>> COMMANDS = commands();

    private Main() {}

    public static void main(String[] args) {
        Logging.configure(args.length > 0 && List.of("worker", "dev").contains(args[0]));
        CryptoCompiler.restrictIfAsked();
        System.exit(execute(CliContext.ofProcess(), args));
    }

    public static int execute(CliContext cli, String... args) {
        // Only the named command is registered, since picocli is slow to read the options of all of them.
        CommandLine line =
                commandLine(cli, name -> args.length == 0 || !COMMANDS.containsKey(args[0]) || name.equals(args[0]));
        line.setOut(cli.out()).setErr(cli.err()).setExpandAtFiles(false).setCaseInsensitiveEnumValuesAllowed(true);
        line.setParameterExceptionHandler((mistake, arguments) -> {
            cli.note("stoker: " + mistake.getMessage());
            if (COMMANDS.containsKey(arguments[0])) {
                CommandLine.UnmatchedArgumentException.printSuggestions(mistake, cli.err());
            } else {
                cli.note(Texts.suggest(arguments[0], COMMANDS.keySet()));
            }
            cli.note("See '" + mistake.getCommandLine().getCommandSpec().qualifiedName() + " --help'.");
            return Exit.USAGE;
        });
        line.setExecutionExceptionHandler((failure, command, parsed) -> report(
                cli, failure, parsed.hasSubcommand() && parsed.subcommand().hasMatchedOption("--json")));
        try {
            if (args.length == 0) {
                line.usage(cli.err());
                return Exit.USAGE;
            }
            return line.execute(args);
        } finally {
            cli.out().flush();
            cli.err().flush();
        }
    }

    public static CommandLine commandLine(CliContext cli, Predicate<String> wanted) {
        CommandLine line = new CommandLine(new Main());
        COMMANDS.forEach((name, command) -> {
            if (wanted.test(name)) {
                line.addSubcommand(name, command.apply(cli));
            }
        });
        return line;
    }

    private static int report(CliContext cli, Exception failure, boolean json) {
        if (cli.env().containsKey("STOKER_DEBUG")) {
            failure.printStackTrace(cli.err());
        }
        Exit exit = Exit.of(failure);
        List<Problem> problems = problemsOf(failure);
        // A definition's problems start with their own file and line.
        cli.note(problems.isEmpty() ? "stoker: " + exit.getMessage() : String.valueOf(exit.getMessage()));
        if (json) {
            cli.json(
                    problems.isEmpty()
                            ? Map.of("error", String.valueOf(exit.getMessage()))
                            : new ValidateCommand.Report(false, problems));
        }
        return exit.code();
    }

    private static List<Problem> problemsOf(Exception failure) {
        if (failure instanceof InvalidDefinition invalid) {
            return invalid.problems();
        }
        return failure instanceof InvalidRequestException invalid ? invalid.problems() : List.of();
    }

    private static Map<String, Function<CliContext, Object>> commands() {
        Map<String, Function<CliContext, Object>> all = new LinkedHashMap<>();
        all.put("run", RunCommand::new);
        all.put("init", InitCommand::new);
        all.put("validate", ValidateCommand::new);
        all.put("plan", PlanCommand::new);
        all.put("schema", SchemaCommand::new);
        all.put("list", ListCommand::new);
        all.put("status", StatusCommand::new);
        all.put("logs", LogsCommand::new);
        all.put("artifacts", ArtifactsCommand::new);
        all.put("usage", UsageCommand::new);
        all.put("report", ReportCommand::new);
        all.put("history", HistoryCommand::new);
        all.put("ui", UiCommand::new);
        all.put("cancel", CancelCommand::new);
        all.put("rerun", RerunCommand::new);
        all.put("mark", MarkCommand::new);
        all.put("pause", PauseCommands.Pause::new);
        all.put("resume", PauseCommands.Resume::new);
        all.put("approve", SignalCommands.Approve::new);
        all.put("deploy", DeployCommand::new);
        all.put("versions", VersionsCommand::new);
        all.put("rollback", RollbackCommand::new);
        all.put("export", ExportCommand::new);
        all.put("undeploy", UndeployCommand::new);
        all.put("calendar", CalendarCommand::new);
        all.put("backfill", BackfillCommand::new);
        all.put("emit", EmitCommand::new);
        all.put("import", ImportCommand::new);
        all.put("package", PackageCommand::new);
        all.put("worker", WorkerCommand::new);
        all.put("dev", DevCommand::new);
        all.put("setup", SetupCommand::new);
        all.put("doctor", DoctorCommand::new);
        all.put("gc", GcCommand::new);
        all.put("completion", cli -> new CompletionCommand(cli, () -> commandLine(cli, name -> true)));
        return all;
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {
                "stoker " + requireNonNullElse(Main.class.getPackage().getImplementationVersion(), "(not packaged)")
            };
        }
    }
}
