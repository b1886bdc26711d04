package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Definitions;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.RunInput;
import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Problem;
import dev.stoker.definitions.load.Loaded;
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

    private final CliContext shell;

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

    public ValidateCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() {
        List<Problem> all = new ArrayList<>();
        for (String file : files) {
            List<Problem> problems = check(file);
            all.addAll(problems);
            if (!json) {
                problems.forEach(problem -> shell.note(problem.render()));
                if (passes(problems)) {
                    shell.print(file + ": ok");
                }
            }
        }
        if (json) {
            shell.json(new Report(passes(all), all));
        }
        return passes(all) ? Exit.OK : Exit.USAGE;
    }

    private boolean passes(List<Problem> problems) {
        return problems.stream().noneMatch(problem -> strict || problem.isError());
    }

    private List<Problem> check(String file) {
        try {
            Loaded loaded = Definitions.load(file, params.profile, On.name(on));
            Map<String, Object> given = params.values();
            loaded.knownParams(given, Definitions.facts(loaded));
            RunInput.checked(loaded, given, null);
            return loaded.warnings();
        } catch (InvalidDefinition e) {
            return e.problems();
        }
    }
}
