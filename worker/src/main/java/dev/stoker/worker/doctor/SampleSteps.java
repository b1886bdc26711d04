package dev.stoker.worker.doctor;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.load.Loader;
import dev.stoker.definitions.load.Request;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.TaskBinder;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.RunRef;
import java.util.List;

/** Steps that leave all that they can at its default, each in a pipeline with a workspace. */
record SampleSteps(String namespace) {
    private static final String CONTAINER = "{image: 'busybox:1.36', script: 'true'}";

    AttemptSpec container() {
        return attempt(CONTAINER).build();
    }

    /** An artifact brings both helpers. */
    AttemptSpec withHelpers() {
        return attempt(CONTAINER).artifacts(List.of("sample")).build();
    }

    AttemptSpec spark() {
        return attempt("{spark: {main: /job.py}}").build();
    }

    private AttemptSpec.Builder attempt(String step) {
        String text = "name: doctor\nworkspace: 1Gi\nsteps: {sample: " + step + "}";
        Definition definition = Loader.load(new Request("doctor.yaml", text, (path, limit) -> new byte[0], null, null))
                .definition();
        Task task = new TaskBinder(definition)
                .fill(requireNonNull(definition.pipeline().steps().get("sample")), RunFacts.SAMPLE);
        RunRef run = new RunRef("doctor", "doctor", "doctor", RunOptions.KUBERNETES, namespace);
        return AttemptSpec.builder(new AttemptRef(run, "sample", 1), task)
                .workspace(definition.workspace().orElseThrow());
    }
}
