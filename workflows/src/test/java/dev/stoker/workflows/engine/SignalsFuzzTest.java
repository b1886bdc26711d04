package dev.stoker.workflows.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.fuzz.Fuzzing;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.Signals;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.Setup;
import io.temporal.api.common.v1.Payload;
import io.temporal.common.converter.RawValue;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.lifecycle.AddLifecycleHook;

/** Whatever signals a run gets, at whatever moment, nothing throws and a cancel still ends it. */
@AddLifecycleHook(Fuzzing.class)
class SignalsFuzzTest {
    private static final Setup SETUP = Simulation.setup(
            """
            holdOnFailure: 1h
            defaults: {script: ./x, timeout: 1m, retry: {attempts: 2, delay: 20s}}
            sessions: {warm: {}}
            steps:
              a: {}
              each: {needs: a, forEach: [p, q], continueOnFailure: true, args: ['${{ steps.a.outputs.v }}']}
              gate: {approval: {}}
              sub: {needs: gate, pipeline: i.yaml}
              sql: {needs: a, spark: {session: warm, sql: select 1}}
              last: {needs: [each, sub], args: ['${{ steps.each.outputs.v }}', '${{ steps.gate.outputs.by }}']}
            finally:
              z: {args: ['${{ run.phase }}']}
            """,
            Map.of("i.yaml", "defaults: {script: x}\nsteps: {x: {}, ok: {needs: x, approval: {}}}\nfinally: {y: {}}"),
            "first");

    private static final List<String> NAMES =
            List.of("a each each[0] each[1] each[9] gate sub sub/x sub/ok sub/y sql last z session:warm no".split(" "));

    record Event(String shown, Consumer<Simulation> happen) {
        @Override
        public String toString() {
            return shown;
        }
    }

    @Property(tries = 1_500)
    void anArgumentIsReadWholeAndSmallOrRefused(@ForAll("payloads") Payload payload) {
        for (String signal : List.of("rerun", "mark", "approve", "progress")) {
            Simulation run = start();
            send(run, signal, payload);
            assertThat(Json.write(run.tidy().state.steps)).hasSizeLessThan(8_000);
        }
    }

    @Property(tries = 400)
    void aCancelEndsTheRunAfterAnySignals(@ForAll("events") List<Event> events) {
        Simulation run = start();
        for (Event event : events) {
            if (!run.engine.isDone()) {
                event.happen().accept(run);
                Payloads.size(run.engine.status());
            }
        }
        run.engine.cancel();
        for (int turn = 0; !run.tidy().engine.isDone(); turn++) {
            assertThat(turn).as(() -> Json.pretty(run.engine.status())).isLessThan(10);
            assertThat(run.running.keySet()).as("only finally goes on").isSubsetOf("z", "sub/y");
            // A step of finally may be waiting for its next try.
            run.finish().after(Duration.ofSeconds(30));
        }
        assertThat(run.engine.status().steps()).allMatch(step -> step.phase().ended());
    }

    private static Simulation start() {
        return new Simulation(new RunState(SETUP)).advance();
    }

    /** As the workflow does. */
    private static void send(Simulation run, String signal, Payload payload) {
        RawValue raw =
                payload == null ? null : Payloads.converter().fromPayload(payload, RawValue.class, RawValue.class);
        Runnable event;
        try {
            event = switch (signal) {
                case "rerun" -> bind(run.engine::requestRerun, Signals.rerun(raw));
                case "mark" -> bind(run.engine::requestRerun, Signals.mark(raw));
                case "approve" -> bind(run.engine::decide, Signals.decision(raw));
                default -> bind(run.engine::progress, Signals.progress(raw));
            };
        } catch (BadValue e) {
            assertThat(e.explained()).isNotBlank().hasSizeLessThan(500);
            return;
        }
        event.run();
    }

    private static <T> Runnable bind(Consumer<T> handler, T argument) {
        return () -> handler.accept(argument);
    }

    @Provide
    Arbitrary<List<Event>> events() {
        Arbitrary<String> names = Arbitraries.of(NAMES);
        Arbitrary<Event> any = Combinators.combine(Arbitraries.of("rerun", "mark", "approve", "progress"), payloads())
                .as(SignalsFuzzTest::signal);
        Arbitrary<Event> plausible = Combinators.combine(
                        names,
                        Arbitraries.of(
                                "rerun {}",
                                "rerun \"NAME\"",
                                "approve {}",
                                "mark {\"step\": \"NAME\", \"phase\": \"succeeded\", \"outputs\": {\"v\": \"1\"}}",
                                "mark {\"step\": \"NAME\", \"phase\": \"skipped\"}",
                                "mark {\"step\": \"NAME\", \"phase\": \"failed\"}",
                                "rerun {\"all\": true}",
                                "approve {\"step\": \"NAME\", \"reject\": true}",
                                "approve \"NAME\"",
                                "progress {\"step\": \"NAME\", \"number\": 1, \"started\": true}",
                                "progress {\"step\": \"NAME\", \"number\": 2, \"started\": true}",
                                "progress {\"step\": \"NAME\", \"number\": 1, \"waiting\": \"w\"}"))
                .as((name, text) -> text.replace("NAME", name).split(" ", 2))
                .map(parts -> signal(parts[0], payload("json/plain", parts[1].getBytes(UTF_8))));
        Arbitrary<Event> ends = Combinators.combine(
                        Arbitraries.integers().between(0, 5), Arbitraries.of(true, true, false))
                .as((index, well) -> new Event("end " + index + " " + well, run -> end(run, index, well)));
        Arbitrary<Event> others = Arbitraries.of(
                new Event("pause", run -> run.engine.pause(true)),
                new Event("resume", run -> run.engine.pause(false)),
                new Event("advance", Simulation::advance),
                new Event("tidy", Simulation::tidy),
                new Event("wait", run -> run.after(Duration.ofSeconds(45))),
                new Event("continue", run -> {
                    run.continueAsNew();
                    run.advance();
                }));
        return Arbitraries.oneOf(any, plausible, plausible, ends, ends, others, others)
                .list()
                .ofMinSize(1)
                .ofMaxSize(120);
    }

    private static void end(Simulation run, int index, boolean well) {
        List<String> running = List.copyOf(run.running.keySet());
        if (!running.isEmpty()) {
            run.end(
                    running.get(index % running.size()),
                    well ? Outcome.succeeded(Map.of("v", "1")) : Outcome.failed(Cause.ExitCode, "failed"));
        }
    }

    private static Event signal(String name, Payload payload) {
        return new Event(
                name + " " + (payload == null ? "" : payload.getData().toStringUtf8()),
                run -> send(run, name, payload));
    }

    @Provide
    Arbitrary<Payload> payloads() {
        Arbitrary<String> values = Arbitraries.oneOf(
                Arbitraries.of(NAMES).map(Json::write),
                Arbitraries.strings().ofMaxLength(12).map(Json::write),
                Arbitraries.of(
                        "null", "true", "false", "0", "1", "-1", "1.5", "1e999", "99999999999", "[]", "{}", "[null]"),
                Arbitraries.of(
                        "\"\"", "\"\\ud800\"", "\"\\u0000\"", Json.write("x".repeat(20_000)), "[".repeat(2_000)));
        Arbitrary<String> objects = Combinators.combine(
                        Arbitraries.of(
                                "step", "step", "number", "started", "waiting", "reject", "by", "comment", "phase",
                                "outputs", "mark", "all", ""),
                        values)
                .as((key, value) -> "\"" + key + "\": " + value)
                .list()
                .ofMaxSize(4)
                .map(fields -> fields.stream().collect(joining(", ", "{", "}")));
        Arbitrary<byte[]> texts = Combinators.combine(
                        Arbitraries.of("", "", "", " ", "\n", "\ufeff"),
                        Arbitraries.oneOf(values, objects, objects),
                        Arbitraries.of("", "", "", " ", "}", ", 1"))
                .as((before, json, after) -> (before + json + after).getBytes(UTF_8));
        Arbitrary<String> encodings = Arbitraries.oneOf(
                Arbitraries.just("json/plain"),
                Arbitraries.of(
                        "binary/plain", "binary/null", "binary/gzip", "binary/protobuf", "json/protobuf", "other", ""));
        return Combinators.combine(
                        encodings,
                        Arbitraries.oneOf(
                                texts,
                                texts,
                                Arbitraries.bytes().array(byte[].class).ofMaxSize(20)))
                .as(SignalsFuzzTest::payload)
                .injectNull(0.03);
    }

    private static Payload payload(String encoding, byte[] data) {
        Payload.Builder payload = Payload.newBuilder().setData(ByteString.copyFrom(data));
        return (encoding.isEmpty() ? payload : payload.putMetadata("encoding", ByteString.copyFromUtf8(encoding)))
                .build();
    }
}
