package dev.stoker.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Receiver;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.runners.local.ProcessTree;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import io.opentelemetry.proto.logs.v1.LogsData;
import io.opentelemetry.proto.trace.v1.Span;
import io.opentelemetry.proto.trace.v1.TracesData;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What a worker tells other systems: traces, metrics, log lines, webhooks and search attributes. */
class TelemetryIT {
    @AutoClose
    final Stack stack = new Stack();

    @AutoClose
    final Space space = new Space();

    @AutoClose
    final Receiver receiver = new Receiver();

    TelemetryIT() throws IOException {}

    private <T> Stream<T> received(String path, Parser<T> parser) {
        return receiver.at(path).stream().map(body -> {
            try {
                return parser.parseFrom(body);
            } catch (InvalidProtocolBufferException e) {
                throw new AssertionError(e);
            }
        });
    }

    private List<Span> spans() {
        return received("/v1/traces", TracesData.parser())
                .flatMap(data -> data.getResourceSpansList().stream())
                .flatMap(resource -> resource.getScopeSpansList().stream())
                .flatMap(scope -> scope.getSpansList().stream())
                .toList();
    }

    private static String hex(ByteString id) {
        return HexFormat.of().formatHex(id.toByteArray());
    }

    @Test
    void aRunIsOneTraceThoughASecondWorkerReplaysIt() throws IOException {
        int metrics = Processes.freePort();
        stack.env.putAll(Map.of(
                "OTEL_EXPORTER_OTLP_ENDPOINT",
                "http://" + receiver.host(),
                "OTEL_BSP_SCHEDULE_DELAY",
                "100",
                "OTEL_BLRP_SCHEDULE_DELAY",
                "100",
                "OTEL_METRICS_EXPORTER",
                "prometheus",
                "OTEL_EXPORTER_PROMETHEUS_HOST",
                "127.0.0.1",
                "OTEL_EXPORTER_PROMETHEUS_PORT",
                String.valueOf(metrics),
                "STOKER_FORWARD_LEVEL",
                "warn",
                "STOKER_LOG_FORMAT",
                "json"));
        ProcessTree first = stack.worker(space.name);
        Run run = stack.start(space, """
            name: traced
            defaults: {image: 'busybox:1.36'}
            steps:
              a: {retry: {attempts: 2, delay: 1s}, script: 'echo "parent=$TRACEPARENT" > "$STOKER_OUTPUT"; [ "$STOKER_ATTEMPT" = 2 ]'}
              gate: {needs: a, approval: {}}
              b: {needs: gate, script: 'echo INFO fine; echo WARN low on coal'}
            """);
        run.step("gate", StepStatus::awaitsApproval);
        Processes.eventually("both attempts of a", () -> spans().size() == 3);
        Stack.kill(first);
        stack.worker(space.name);
        stack.stoker("approve", run.id(), "gate").ok();
        RunStatus ended = run.ends(Phase.Succeeded);
        run.replays("traced");
        Processes.eventually(
                "the run's span",
                () -> spans().stream().anyMatch(span -> span.getName().equals("run traced")));

        List<Span> spans = spans();
        Map<ByteString, String> names = spans.stream().collect(Collectors.toMap(Span::getSpanId, Span::getName));
        assertThat(spans).map(Span::getTraceId).containsOnly(spans.get(0).getTraceId());
        assertThat(spans)
                .map(span -> names.get(span.getParentSpanId()) + " > " + span.getName())
                .containsExactlyInAnyOrder(
                        "null > stoker run",
                        "stoker run > run traced",
                        "run traced > step a",
                        "run traced > step gate",
                        "run traced > step b",
                        "step a > attempt a",
                        "step a > attempt a",
                        "step b > attempt b");
        assertThat(spans)
                .filteredOn(span -> span.getName().equals("attempt a"))
                .map(span -> "00-" + hex(span.getTraceId()) + "-" + hex(span.getSpanId()) + "-01")
                .contains(ended.step("a").orElseThrow().outputs().get("parent"));

        assertThat(Processes.until(
                        "a forwarded line",
                        () -> Optional.of(received("/v1/logs", LogsData.parser())
                                        .toList()
                                        .toString())
                                .filter(text -> text.contains("low on coal"))))
                .doesNotContain("fine");
        try (InputStream page =
                URI.create("http://127.0.0.1:" + metrics + "/metrics").toURL().openStream()) {
            assertThat(new String(page.readAllBytes(), UTF_8))
                    .containsPattern("stoker_runs_total\\{.*stoker_phase=\"Succeeded\".*} 1")
                    .contains(
                            "stoker_attempts_total{",
                            "stoker_attempt_queue_duration_seconds_count",
                            "stoker_leftovers_total");
        }
        assertThat(Processes.read(stack.folder.resolve("worker-1.log")).lines())
                .isNotEmpty()
                .allMatch(line -> Json.read(line, JsonNode.class).has("level"));
    }

    @Test
    void allowedWebhooksHearOfADeadlineAndAFailureThatCanBeSearchedFor() throws IOException {
        try (Receiver other = new Receiver()) {
            stack.env.putAll(Map.of("STOKER_NOTIFY_HOSTS", receiver.host(), "STOKER_SEARCH_ATTRIBUTES", "true"));
            stack.worker(space.name);
            space.apply(
                    "{apiVersion: v1, kind: Secret, metadata: {name: hook}, stringData: {url: 'http://%s/t0ken', other: 'http://%s/t0ken'}}"
                            .formatted(receiver.host(), other.host()));
            Run run = stack.start(space, """
                name: told
                deadline: 1s
                notify: [{secret: hook}, {secret: hook, key: other, when: [failure]}]
                steps: {late: {image: 'busybox:1.36', script: 'sleep 3; exit 4'}}
                """);
            RunStatus ended = run.ends(Phase.Failed);

            List<JsonNode> told = receiver.at("/t0ken").stream()
                    .map(body -> Json.read(new String(body, UTF_8), JsonNode.class))
                    .toList();
            assertThat(told).map(notice -> notice.get("event").asText()).containsExactly("deadline", "failure");
            assertThat(told.get(1).get("text").asText()).contains(run.id(), "late", "code 4");
            assertThat(other.at("/t0ken")).isEmpty();
            assertThat(ended.warnings()).anyMatch(warning -> warning.contains("STOKER_NOTIFY_HOSTS"));
            assertThat(stack.runs
                            .temporal()
                            .client()
                            .fetchHistory(run.id())
                            .getHistory()
                            .toString())
                    .doesNotContain("t0ken");
            Processes.eventually(
                    "the run to be found",
                    () -> stack.exec(
                                    "temporal",
                                    "workflow",
                                    "list",
                                    "--query",
                                    "StokerPipeline='told' AND StokerCause='ExitCode' AND StokerFailedStep='late'")
                            .out()
                            .contains(run.id()));
            run.replays("notified");

            stack.stoker("rerun", run.id(), "--quiet").exits(1);
            assertThat(receiver.at("/t0ken"))
                    .as("one more failure, and no second deadline")
                    .hasSize(3);
        }
    }
}
