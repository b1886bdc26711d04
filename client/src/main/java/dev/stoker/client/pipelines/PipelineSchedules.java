package dev.stoker.client.pipelines;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.Versions;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.ScheduleReader;
import dev.stoker.activities.executions.StoredSchedule;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.definition.RunInput;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.PipelineWorkflow;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.temporal.api.schedule.v1.ScheduleListEntry;
import io.temporal.client.WorkflowClient;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** The Schedules that are Stoker's. Those of other applications in the same Temporal namespace are left alone. */
final class PipelineSchedules {
    private static final int MAX_WRITES = 3;

    private final ScheduleReader reader;
    private final ScheduleWriter writer;

    PipelineSchedules(WorkflowClient client) {
        this.reader = new ScheduleReader(new Executions(client));
        this.writer = new ScheduleWriter(client);
    }

    /** Temporal silently drops an update of a Schedule that was paused or written since it was read, so the result is checked. */
    StoredSchedule put(RunInput input, String taskQueue, Deployment.Release release) {
        String name = input.pipeline().name();
        for (int writes = 0; writes < MAX_WRITES; writes++) {
            try {
                writer.write(input, taskQueue, release, find(name).orElse(null));
            } catch (StatusRuntimeException e) {
                if (e.getStatus().getCode() == Status.Code.INVALID_ARGUMENT) {
                    throw new InvalidRequestException(
                            "Temporal refused the schedule: " + e.getStatus().getDescription());
                }
                throw e;
            }
            StoredSchedule stored = require(name);
            if (stored.wasWrittenBy(release)) {
                return stored;
            }
        }
        throw new ConflictException("something else keeps changing the schedule " + Texts.quote(name) + "; try again");
    }

    StoredSchedule setPaused(String name, boolean paused) {
        writer.setPaused(name, paused);
        return require(name);
    }

    DeployedDefinition definition(String name) {
        StoredSchedule schedule = require(name);
        Versions.Content content = schedule.content();
        return new DeployedDefinition(content.text(), content.options().ofVersion(schedule.version()));
    }

    void delete(String name) {
        writer.delete(name);
    }

    List<DeployedPipeline> list() {
        return reader.candidates().stream()
                .filter(entry -> entry.getInfo().getWorkflowType().getName().equals(PipelineWorkflow.TYPE))
                .map(PipelineSchedules::listed)
                .sorted(Comparator.comparing(DeployedPipeline::name))
                .toList();
    }

    private static DeployedPipeline listed(ScheduleListEntry entry) {
        Instant next = entry.getInfo().getFutureActionTimesList().stream()
                .findFirst()
                .map(Executions::time)
                .orElse(null);
        return new DeployedPipeline(entry.getScheduleId(), entry.getInfo().getPaused(), next);
    }

    @CanIgnoreReturnValue
    StoredSchedule require(String name) {
        return find(name).orElseThrow(() -> notDeployed(name));
    }

    NotFoundException notDeployed(String name) {
        List<String> deployed = list().stream().map(DeployedPipeline::name).toList();
        return new NotFoundException(
                "no pipeline " + Texts.quote(name) + " is deployed; " + Texts.suggest(name, deployed));
    }

    /** Throws {@link ConflictException} if the name is that of another application's Schedule. */
    Optional<StoredSchedule> find(String name) {
        Optional<StoredSchedule> found = reader.find(name);
        if (found.isPresent() && !found.get().isPipeline()) {
            throw new ConflictException("Temporal has a schedule " + Texts.quote(name)
                    + " that is not a Stoker pipeline, and it is left alone");
        }
        return found;
    }
}
