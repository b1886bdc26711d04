package dev.stoker.activities.temporal;

import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.InputReader;
import dev.stoker.activities.executions.WorkflowInput;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.load.Sources;
import dev.stoker.workflows.state.AttemptSpec;
import io.temporal.client.WorkflowClient;

/** All that the step activities ask of Temporal, as narrow interfaces. */
record TemporalServices(ActivityService activities, Slots slots, RunLookup runs, InputFiles files) {
    /** Reads a small shipped file from the run's input, where the history holds it once and not with every attempt. */
    interface InputFiles {
        byte[] read(AttemptSpec spec, AttemptSpec.ShippedFile file);
    }

    static TemporalServices of(WorkflowClient client) {
        Executions executions = new Executions(client);
        InputReader inputs = new InputReader(client);
        InputFiles files = (spec, file) -> {
            WorkflowInput input = inputs.read(spec.ref().run().id(), spec.source());
            return Sources.of(input.options().files()).read(file.path(), Limits.SHIPPED_BYTES);
        };
        return new TemporalServices(
                new GrpcActivityService(client), new WorkflowSlots(executions), RunLookup.of(executions), files);
    }
}
