package dev.stoker.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.WaitNotes;
import dev.stoker.activities.store.Store;
import dev.stoker.client.runs.RunHandle;
import dev.stoker.client.runs.StartRequest;
import dev.stoker.definitions.model.Schedule;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.runners.local.ProcessTree;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.Slot;
import dev.stoker.workflows.state.Upstream;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.DoubleSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Waits and the calendar, with local steps. */
class DaysBench {
    private static final int WAITING_RUNS = Integer.getInteger("waiting", 2_000);
    private static final LocalDate LAST_DAY = LocalDate.parse("2026-03-31");

    /** From the end of the upstream's last step to the start of the downstream's first. */
    @Test
    void latency() {
        try (Stack stack = new Stack()) {
            var unused = stack.worker("default");
            deploy(stack, "name: up\nsteps: {a: {command: ['true'], emits: {e: {date: '${{ run.date }}'}}}}");
            deploy(stack, "name: triggered\ntrigger: {events: [e], by: [date]}\nsteps: {b: {command: ['true']}}");
            Map<String, List<Double>> delays = new TreeMap<>();
            for (int i = -5; i < 20; i++) {
                String date = LAST_DAY.minusDays(i + 5).toString();
                Map<String, String> ids = Map.of(
                        "a wait for a day",
                        waiting(stack, "{pipeline: up}", date),
                        "a wait for an event",
                        waiting(stack, "{event: e, match: {date: '" + date + "'}}", date),
                        "a trigger",
                        "triggered-" + date + "T00:00:00Z");
                Instant ended = end(
                                stack,
                                start(stack, StartRequest.ofDeployed("up").date(date)))
                        .step("a")
                        .orElseThrow()
                        .endedAt();
                for (Map.Entry<String, String> kind : ids.entrySet()) {
                    Instant started = end(stack, kind.getValue())
                            .step("b")
                            .orElseThrow()
                            .attempts()
                            .get(0)
                            .startedAt();
                    if (i >= 0) {
                        delays.computeIfAbsent(kind.getKey(), absent -> new ArrayList<>())
                                .add((double) Duration.between(ended, started).toMillis());
                    }
                }
            }
            delays.forEach((kind, all) -> Figures.print(
                    "%s: median %.0f ms, at most %.0f ms, of %d",
                    kind, Figures.percentile(all, 50), Collections.max(all), all.size()));
        }
    }

    private static void deploy(Stack stack, String yaml) {
        stack.stoker("deploy", stack.file(yaml), "--on", "local").ok();
    }

    private static String start(Stack stack, StartRequest request) {
        try (RunHandle run = stack.client.runs(Stack.CALLER).start(request)) {
            return run.id();
        }
    }

    private static String startWaiting(Stack stack, String wait, String date) {
        return start(
                stack,
                StartRequest.ofText("name: down\nsteps: {w: {wait: " + wait + "}, b: {needs: w, command: ['true']}}")
                        .on("local")
                        .date(date));
    }

    private static String waiting(Stack stack, String wait, String date) {
        String id = startWaiting(stack, wait, date);
        var unused = new Run(stack, null, id).waitsFor("w", "has not");
        return id;
    }

    private static RunStatus end(Stack stack, String id) {
        return new Run(stack, null, id).ends(Phase.Succeeded);
    }

    /** A third each wait for a day, an event and a file, and no two for the same. */
    @Test
    void waitingRuns() {
        try (Stack stack = new Stack()) {
            ProcessTree worker = stack.worker("default");
            deploy(stack, "name: up\nschedule: {cron: '@daily', paused: true}\nsteps: {a: {command: ['true']}}");
            Uninterruptibles.sleepUninterruptibly(Duration.ofSeconds(30));
            printLoad("with no runs", worker, stack.temporal(), Duration.ofMinutes(1));
            List<String> waits = List.of(
                    "{pipeline: up}",
                    "{event: e, match: {date: '${{ run.date }}'}}",
                    "{file: '" + stack.folder + "/${{ run.date }}'}");
            IntStream.range(0, WAITING_RUNS)
                    .forEach(i -> startWaiting(
                            stack, waits.get(i % 3), LAST_DAY.minusDays(i).toString()));
            WaitNotes notes = stack.client
                    .backend()
                    .calendar()
                    .waits(stack.runs.temporal().installation());
            Processes.eventually("every run to wait", () -> notes.keys().size() >= WAITING_RUNS);
            // The timeouts of the runs' first tasks are still in Temporal's queue of timers.
            Uninterruptibles.sleepUninterruptibly(Duration.ofSeconds(150));
            printLoad("with " + WAITING_RUNS + " waiting runs", worker, stack.temporal(), Duration.ofMinutes(2));
        }
    }

    private static void printLoad(String when, ProcessTree worker, ProcessTree temporal, Duration period) {
        Duration ofWorker = Costs.cpu(worker);
        Duration ofTemporal = Costs.cpu(temporal);
        Uninterruptibles.sleepUninterruptibly(period);
        Figures.print(
                "%s: the worker takes %.1f%% of a core, and Temporal %.1f%%",
                when,
                100.0 * Costs.cpu(worker).minus(ofWorker).toMillis() / period.toMillis(),
                100.0 * Costs.cpu(temporal).minus(ofTemporal).toMillis() / period.toMillis());
    }

    /** The whole process of the command, for 60 pipelines by 90 days. */
    @Test
    void calendar() {
        Map<String, DoubleSupplier> stores = new LinkedHashMap<>();
        for (int days : List.of(90, 990)) {
            Path home = Processes.folder("calendar");
            Map<String, String> env = Map.of("PATH", System.getenv("PATH"), "HOME", home.toString());
            fill(new CalendarStore(Store.fromEnvironment(env), "default"), days);
            List<String> command = List.of(
                    Processes.STOKER,
                    "calendar",
                    "--from",
                    LAST_DAY.minusDays(89).toString(),
                    "--to",
                    LAST_DAY.toString());
            DoubleSupplier read = () -> Figures.seconds(
                    () -> assertThat(Processes.run(env, command).ok().out().lines())
                            .filteredOn(line -> line.matches("p\\d+ +(\\.{7} ){12}\\.{6}"))
                            .hasSize(60));
            Figures.print("warm-up: %.1f s", read.getAsDouble());
            stores.put("a store of " + days + " days", read);
        }
        Figures.compare("calendar", stores);
    }

    /** Each pipeline but the first waits for the one before it. */
    private static void fill(CalendarStore calendar, int days) {
        Instant deployed = LAST_DAY.minusDays(days).atStartOfDay(ZoneOffset.UTC).toInstant();
        Schedule daily = new Schedule("@daily", ZoneOffset.UTC, "skip", Duration.ofDays(1), false, null, false, null);
        for (int i = 0; i < 60; i++) {
            String name = "p" + i;
            calendar.deployments()
                    .add(new Deployment(
                            name,
                            deployed,
                            "i",
                            false,
                            null,
                            new Deployment.Release("v", deployed, null, null),
                            new Deployment.Settings(daily, null, List.of(), "local", null, "stoker")));
            for (int day = 1; day <= days; day++) {
                Slot slot = Slot.of(name, deployed.plus(Duration.ofDays(day)), ZoneOffset.UTC);
                Instant ended = slot.time().plusSeconds(60);
                List<Upstream> upstream = i == 0
                        ? List.of()
                        : List.of(Upstream.of(new PipelineDay("p" + (i - 1), slot.date()), null, ended));
                calendar.days().add(DayEntry.of(slot, DayState.Running, slot.time(), slot.runId(), null));
                calendar.days().add(new DayEntry(slot, DayState.Succeeded, ended, slot.runId(), "v", null, upstream));
            }
        }
    }
}
