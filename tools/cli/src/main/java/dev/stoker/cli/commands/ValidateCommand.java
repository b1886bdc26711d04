package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.definition.ParamChecks;
import dev.stoker.client.definition.RunInput;
import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Problem;
import dev.stoker.definitions.load.Loaded;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Checks definitions without running them.")
public final class ValidateCommand implements Callable<Integer> {
    /** What {@code --json} prints. */
    public record Report(boolean valid, List<Problem> problems) {}

    private final CliContext cli;

    @Parameters(paramLabel = "FILE", arity = "1..*", description = "The definitions.")
    List<String> files;

    @Option(names = "--on", description = "Also checks what local or kubernetes needs.")
    @Nullable
    On on;

    @Option(names = "--strict", description = "Treats warnings as errors.")
    boolean strict;

    @Option(names = "--json", description = "Prints the problems as one JSON object.")
    boolean json;

    @Mixin
    ParamOptions params;

    public ValidateCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        List<Problem> all = new ArrayList<>();
        for (String file : files) {
            List<Problem> problems = check(file);
            all.addAll(problems);
            if (!json) {
                problems.forEach(problem -> cli.note(problem.render()));
                if (passes(problems)) {
                    cli.print(file + ": ok");
                }
            }
        }
        if (json) {
            cli.json(new Report(passes(all), all));
        }
        return passes(all) ? Exit.OK : Exit.USAGE;
    }

    private boolean passes(List<Problem> problems) {
        return problems.stream().noneMatch(problem -> strict || problem.isError());
    }

    private List<Problem> check(String file) {
        try {
            Loaded loaded = new DefinitionArgument(file).load(params.profile, On.name(on));
            Map<String, Object> given = params.values();
            ParamChecks.checkGiven(loaded, given, Instant.now());
            RunInput.checked(loaded, given, null);
            return loaded.warnings();
        } catch (InvalidDefinition e) {
            return e.problems();
        }
    }
}
