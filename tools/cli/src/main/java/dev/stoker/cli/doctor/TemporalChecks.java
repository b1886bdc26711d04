package dev.stoker.cli.doctor;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.TemporalServer;
import dev.stoker.activities.executions.WorkerLiveness;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.runs.ServerRuns;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.value.Durations;
import io.grpc.StatusRuntimeException;
import io.temporal.api.enums.v1.TaskQueueType;
import java.util.List;
import java.util.stream.Stream;

/** Whether Temporal answers, and a worker takes its tasks. */
public final class TemporalChecks {
    private TemporalChecks() {}

    public static List<Check> of(CliContext shell) {
        String fix =
                "check TEMPORAL_ADDRESS, TEMPORAL_NAMESPACE and the TLS settings or API key; or start a server with stoker dev";
        try {
            TemporalServer server = TemporalServer.configured(shell.env()).orElse(null);
            if (server == null) {
                return List.of(Check.warning(
                        "temporal",
                        "no server is set, so a run ends with its process",
                        "set TEMPORAL_ADDRESS, or start a server with stoker dev"));
            }
            try (ServerRuns runs = ServerRuns.connect(server)) {
                Executions executions = new Executions(runs.temporal().client());
                return List.of(
                        Check.ok("temporal", server.address() + ", namespace " + executions.namespace()),
                        pollers(executions, shell.taskQueue()));
            }
        } catch (Refused | Unavailable | StatusRuntimeException e) {
            return List.of(
                    Check.failed("temporal", Texts.reason(e).replaceFirst("; check TEMPORAL_ADDRESS.*", ""), fix));
        }
    }

    private static Check pollers(Executions executions, String queue) {
        long least = Stream.of(TaskQueueType.TASK_QUEUE_TYPE_WORKFLOW, TaskQueueType.TASK_QUEUE_TYPE_ACTIVITY)
                .mapToLong(type -> WorkerLiveness.pollers(executions, queue, type))
                .min()
                .orElseThrow();
        return least > 0
                ? Check.ok(
                        "workers",
                        least + " polled the queue '" + queue + "' in the last "
                                + Durations.format(WorkerLiveness.RECENT_POLL))
                : Check.failed(
                        "workers",
                        "none polls the queue '" + queue + "'",
                        "start one with stoker worker or the chart, with the same STOKER_TASK_QUEUE and Temporal namespace");
    }
}
