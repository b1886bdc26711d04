package dev.stoker.activities.step;

import dev.stoker.definitions.model.Task;
import dev.stoker.workflows.state.AttemptSpec;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The variables that Stoker gives every step, whatever its runner. */
public final class StepEnvironment {
    private StepEnvironment() {}

    /** The three paths are as the step sees them. */
    public static Map<String, String> of(AttemptSpec spec, String output, String workspace, String files) {
        Map<String, String> env = new LinkedHashMap<>();
        env.put("STOKER_RUN", spec.ref().run().id());
        env.put("STOKER_STEP", spec.ref().step());
        env.put("STOKER_ATTEMPT", String.valueOf(spec.ref().number()));
        env.put("STOKER_OUTPUT", output);
        env.put("STOKER_OUTPUT_MARK", spec.outputMark());
        if (spec.workspace() != null) {
            env.put("STOKER_WORKSPACE", workspace);
        }
        if (!spec.files().isEmpty()) {
            env.put("STOKER_FILES", files);
        }
        if (spec.traceparent() != null && !spec.task().env().containsKey("TRACEPARENT")) {
            env.put("TRACEPARENT", spec.traceparent());
        }
        // Python buffers what it prints to a pipe, and loses that when it is stopped. Spark sets this variable itself.
        if (!spec.task().kind().usesSpark() && !spec.task().env().containsKey("PYTHONUNBUFFERED")) {
            env.put("PYTHONUNBUFFERED", "1");
        }
        return env;
    }

    /** The start of a container step's command line, before its {@code args}; empty for the image's entry point. */
    public static List<String> command(Task task) {
        String script = task.script();
        List<String> command = script == null ? task.command() : List.of("sh", "-e", "-c", script, "script");
        return Stream.concat(command.stream(), task.args().stream()).anyMatch(Supervisor::signalsOwnGroup)
                ? command
                : Supervisor.around(command);
    }
}
