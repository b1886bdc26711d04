package dev.stoker.importer.draft;

import static java.util.stream.Collectors.joining;

import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs a program that leaves its results in files, and turns those into the step's outputs. */
public final class OutputWrapper {
    private final List<String> before = new ArrayList<>();
    private final List<String> after = new ArrayList<>();
    private final List<String> outputs = new ArrayList<>();
    private final Fields step;
    private String run = "\"$@\"";

    public OutputWrapper(Fields step) {
        this.step = step;
    }

    /** Hands a value to the script, and gives the quoted variable that holds it. */
    public String variable(String name, Value value) {
        String variable = name.toUpperCase(Locale.ROOT).replaceAll("[^A-Z0-9]", "_");
        while (step.in("env").keys().contains(variable)) {
            variable += "_";
        }
        step.in("env").set(variable, value);
        return "\"$" + variable + "\"";
    }

    public void before(String line) {
        before.add(line);
    }

    public void after(String line) {
        after.add(line);
    }

    /** The program gets a file with this text as its last argument. */
    public void source(Value text) {
        before("source=$(mktemp); printf %s " + variable("SCRIPT_SOURCE", text)
                + " > \"$source\"; set -- \"$@\" \"$source\"");
    }

    /** {@code file} and {@code fallback} are shell words. */
    public void output(String name, String file, @Nullable String fallback) {
        after("value=$(cat " + file + (fallback == null ? "" : " 2>/dev/null || printf %s " + fallback) + "); give "
                + name + " \"$value\"");
        outputs.add(name);
    }

    /** Captures the program's standard output as an output. It then appears in the log only when the program ends. */
    public void printed(String name) {
        // The trap on SIGTERM keeps the shell reading until the program has ended, which would otherwise get SIGPIPE.
        run = "trap 'exit 143' TERM; trap 'printf \"%s\\n\" \"$printed\"' EXIT; printed=$(\"$@\")";
        after("give " + name + " \"$printed\"");
        outputs.add(name);
    }

    /** With nothing to do around it, the program is the step's own command. */
    public void finish(SourceNode place, List<Value> sourceCommand, List<Value> sourceArgs) {
        List<Value> command = sourceCommand.stream()
                .map(word -> PodFields.expanded(step, place, word))
                .toList();
        List<Value> args = sourceArgs.stream()
                .map(word -> PodFields.expanded(step, place, word))
                .toList();
        if (before.isEmpty() && after.isEmpty()) {
            step.set("command", command).set("args", args);
            return;
        } else if (command.isEmpty()) {
            throw place.refuse(
                    "it has outputs and no command, so the image's entry point cannot be wrapped to collect them",
                    "write that entry point as its command");
        }
        List<String> outputFunction = outputs.isEmpty()
                ? List.of()
                : List.of(
                        "give() { printf '%s<<END_OF_OUTPUT\\n%s\\nEND_OF_OUTPUT\\n' \"$1\" \"$2\" >> \"$STOKER_OUTPUT\"; }");
        step.set(
                        "script",
                        Stream.of(outputFunction, before, List.of(run), after)
                                .flatMap(List::stream)
                                .collect(joining("\n", "", "\n")))
                .set("args", Stream.concat(command.stream(), args.stream()).toList())
                .set("outputs", outputs);
    }
}
