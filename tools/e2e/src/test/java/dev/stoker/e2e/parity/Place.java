package dev.stoker.e2e.parity;

import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Result;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.runners.local.ProcessTree;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;

/** Where a user runs a pipeline, with the options of {@code run} that choose it. */
record Place(Map<String, String> env, List<String> options) {
    /** A step that prints this line has its run cancelled. */
    private static final String STOP = "| stop me";

    /** It has no Temporal, and the suite's Python with its PySpark. */
    static Place laptop(Stack stack) {
        Map<String, String> env = new HashMap<>(stack.env);
        env.remove("TEMPORAL_ADDRESS");
        env.remove("PYTHONUNBUFFERED");
        env.put("STOKER_STORE", Processes.folder("laptop").toString());
        env.put("PATH", Path.of(System.getenv("STOKER_E2E_PYTHON")).getParent() + ":" + env.get("PATH"));
        return new Place(env, List.of("--on", "local"));
    }

    static Place cluster(Stack stack, Space space) {
        return new Place(stack.env, List.of("--namespace", space.name));
    }

    /** Runs the file from its own folder, and gives each step's phase, cause, outputs and log. */
    String transcript(Path file) {
        String id = "parity-" + UUID.randomUUID().toString().substring(0, 8);
        List<String> command = new ArrayList<>(List.of(
                "env", "-C", file.getParent().toString(), Processes.STOKER, "run", file.toString(), "--id", id));
        command.addAll(options);
        Path printed = Processes.folder("run").resolve("printed");
        try (ProcessTree run = Processes.start(env, printed, printed, command)) {
            Processes.eventually(
                    "the end of " + id + ", or a step to stop",
                    () -> !run.process().isAlive() || Processes.read(printed).contains(STOP));
            Processes.eventually(
                    "a cancel of " + id,
                    () -> !run.process().isAlive() || stoker("cancel", id).code() == 0);
            Processes.eventually("the end of " + id, () -> !run.process().isAlive());
        }
        Result status = stoker("status", id, "--json");
        return status.code() == 0 ? transcript(status.status()) : Processes.read(printed);
    }

    private String transcript(RunStatus run) {
        StringBuilder text = new StringBuilder();
        for (StepStatus step : run.steps()) {
            text.append(step.name()).append(": ").append(step.phase());
            if (step.cause() != null) {
                text.append(" (").append(step.cause()).append(") after ");
                text.append(step.attempts().size());
            }
            new TreeMap<>(step.outputs()).forEach((name, value) -> text.append("\n  " + name + " = " + cut(value)));
            text.append('\n');
            if (!step.attempts().isEmpty()) {
                stoker("logs", run.id(), step.name(), "--no-prefix")
                        .ok()
                        .out()
                        .replaceAll("::output-[0-9a-f]+::", "MARK")
                        .lines()
                        .filter(line -> !isSparksOwn(line))
                        .forEach(line -> text.append(("  | " + cut(line)).stripTrailing() + "\n"));
            }
        }
        return text.toString();
    }

    /** A JVM's notes on itself and its machine differ by right. */
    private static boolean isSparksOwn(String line) {
        return line.matches("(Picked up JAVA_TOOL_OPTIONS|WARNING: Using incubator|\\d\\d/\\d\\d/\\d\\d .* WARN ).*");
    }

    private static String cut(String text) {
        return text.length() <= 100 ? text : text.substring(0, 10) + "... of " + text.length();
    }

    private Result stoker(String... args) {
        return Stack.stoker(env, args);
    }
}
