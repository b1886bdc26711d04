package dev.stoker.client.pipelines;

import dev.stoker.activities.executions.InputDecoder;
import dev.stoker.activities.executions.WorkflowInput;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.definition.RunInput;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.PipelineWorkflow;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.temporal.client.WorkflowClient;
import io.temporal.client.schedules.ScheduleActionStartWorkflow;
import io.temporal.client.schedules.ScheduleClient;
import io.temporal.client.schedules.ScheduleClientOptions;
import io.temporal.client.schedules.ScheduleDescription;
import io.temporal.client.schedules.ScheduleException;
import io.temporal.client.schedules.ScheduleListActionStartWorkflow;
import io.temporal.common.converter.DataConverterException;
import io.temporal.common.converter.EncodedValues;
import io.temporal.common.converter.RawValue;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The Schedules that are Stoker's. Those of other applications in the same Temporal namespace are left alone. */
final class PipelineSchedules {
    private final ScheduleClient schedules;
    private final ScheduleWriter writer;

    PipelineSchedules(WorkflowClient client) {
        this.writer = new ScheduleWriter(client);
        this.schedules = ScheduleClient.newInstance(
                client.getWorkflowServiceStubs(),
                ScheduleClientOptions.newBuilder()
                        .setNamespace(client.getOptions().getNamespace())
                        .setIdentity(client.getOptions().getIdentity())
                        .setDataConverter(client.getOptions().getDataConverter())
                        .build());
    }

    DeployedPipeline put(RunInput input, String taskQueue) {
        String name = input.pipeline().name();
        try {
            if (find(name).isEmpty()) {
                writer.create(input, taskQueue);
            } else {
                writer.update(input, taskQueue);
            }
        } catch (StatusRuntimeException e) {
            if (e.getStatus().getCode() == Status.Code.INVALID_ARGUMENT) {
                throw new InvalidRequestException(
                        "Temporal refused the schedule: " + e.getStatus().getDescription());
            }
            throw e;
        }
        ScheduleDescription stored = require(name);
        boolean paused = stored.getSchedule().getState().isPaused();
        return new DeployedPipeline(name, paused, first(stored.getInfo().getNextActionTimes()));
    }

    DeployedDefinition definition(String name) {
        EncodedValues arguments =
                ((ScheduleActionStartWorkflow) require(name).getSchedule().getAction()).getArguments();
        WorkflowInput input = new WorkflowInput(
                arguments.get(0, RawValue.class), InputDecoder.options(arguments.get(1, RawValue.class)));
        return new DeployedDefinition(input.text(), input.options());
    }

    void delete(String name) {
        require(name);
        try {
            schedules.getHandle(name).delete();
        } catch (ScheduleException e) {
            throw unwrap(e);
        }
    }

    List<DeployedPipeline> list() {
        return schedules
                .listSchedules()
                .filter(entry -> entry.getSchedule().getAction() instanceof ScheduleListActionStartWorkflow action
                        && PipelineWorkflow.TYPE.equals(action.getWorkflow()))
                .map(entry -> new DeployedPipeline(
                        entry.getScheduleId(),
                        entry.getSchedule().getState().isPaused(),
                        first(entry.getInfo().getNextActionTimes())))
                .sorted(Comparator.comparing(DeployedPipeline::name))
                .toList();
    }

    ScheduleDescription require(String name) {
        return find(name).orElseThrow(() -> {
            List<String> deployed = list().stream().map(DeployedPipeline::name).toList();
            return new NotFoundException(
                    "no pipeline " + Texts.quote(name) + " is deployed; " + Texts.suggest(name, deployed));
        });
    }

    private Optional<ScheduleDescription> find(String name) {
        ScheduleDescription found;
        try {
            found = schedules.getHandle(name).describe();
        } catch (ScheduleException e) {
            if (Status.fromThrowable(e).getCode() == Status.Code.NOT_FOUND) {
                return Optional.empty();
            }
            // The SDK decodes an action's summary and details, and fails on those that another application encoded.
            throw e.getCause() instanceof DataConverterException ? notAPipeline(name) : unwrap(e);
        }
        if (found.getSchedule().getAction() instanceof ScheduleActionStartWorkflow action
                && PipelineWorkflow.TYPE.equals(action.getWorkflowType())) {
            return Optional.of(found);
        }
        throw notAPipeline(name);
    }

    private static ConflictException notAPipeline(String name) {
        return new ConflictException("Temporal has a schedule " + Texts.quote(name)
                + " that is not a Stoker pipeline, and it is left alone");
    }

    /** A {@link ScheduleException} says only "Schedule exception", while its cause has the server's reason. */
    private static RuntimeException unwrap(ScheduleException failure) {
        return failure.getCause() instanceof StatusRuntimeException cause ? cause : failure;
    }

    private static @Nullable Instant first(List<Instant> times) {
        return times.isEmpty() ? null : times.get(0);
    }
}
