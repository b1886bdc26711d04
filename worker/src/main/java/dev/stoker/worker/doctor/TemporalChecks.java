package dev.stoker.worker.doctor;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.executions.TemporalServer;
import dev.stoker.activities.executions.WorkerLiveness;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.value.Durations;
import io.grpc.StatusRuntimeException;
import io.temporal.api.enums.v1.TaskQueueType;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Whether Temporal answers, and a worker takes its tasks. */
final class TemporalChecks {
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(2);

    private TemporalChecks() {}

    static List<Check> of(Map<String, String> env, String taskQueue, Supplier<Store> store) {
        String fix =
                "check TEMPORAL_ADDRESS, TEMPORAL_NAMESPACE and the TLS settings or API key; or start a server with stoker dev";
        try {
            TemporalServer server = TemporalServer.configured(env).orElse(null);
            if (server == null) {
                return List.of(Check.warning(
                        "temporal",
                        "no server is set, so a run ends with its process",
                        "set TEMPORAL_ADDRESS, or start a server with stoker dev"));
            }
            try (TemporalConnection temporal = server.connect(CONNECT_TIMEOUT)) {
                Executions executions = new Executions(temporal.client());
                List<Check> checks = new ArrayList<>();
                checks.add(Check.ok("temporal", server.address() + ", namespace " + executions.namespace()));
                checks.add(pollers(executions, taskQueue));
                CalendarCheck.of(temporal, store).ifPresent(checks::add);
                return checks;
            }
        } catch (Refused | Unavailable | StatusRuntimeException e) {
            // The message's own advice is cut off, since the fix repeats it.
            return List.of(
                    Check.failed("temporal", Texts.reason(e).replaceFirst("; check TEMPORAL_ADDRESS.*", ""), fix));
        }
    }

    private static Check pollers(Executions executions, String queue) {
        long workers = Stream.of(TaskQueueType.TASK_QUEUE_TYPE_WORKFLOW, TaskQueueType.TASK_QUEUE_TYPE_ACTIVITY)
                .mapToLong(type -> WorkerLiveness.pollers(executions, queue, type))
                .min()
                .orElseThrow();
        return workers > 0
                ? Check.ok(
                        "workers",
                        workers + " polled the queue '" + queue + "' in the last "
                                + Durations.format(WorkerLiveness.RECENT_POLL))
                : Check.failed(
                        "workers",
                        "none polls the queue '" + queue + "'",
                        "start one with stoker worker or the chart, with the same STOKER_TASK_QUEUE and Temporal namespace");
    }
}
