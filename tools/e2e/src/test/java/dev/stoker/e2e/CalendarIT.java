package dev.stoker.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import dev.stoker.activities.executions.Executions;
import dev.stoker.client.calendar.CalendarQuery;
import dev.stoker.client.calendar.PipelineCalendar;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Receiver;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.runners.local.ProcessTree;
import dev.stoker.workflows.state.DayState;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.WorkflowStub;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Many pipelines day after day, on a real Temporal server that is killed, with local steps. */
class CalendarIT {
    private static final String FIRST = "2026-03-15";
    private static final String LAST = "2026-04-13";

    /** The clocks change on this day. */
    private static final String BROKEN = "2026-03-29";

    private static final List<String> CHAIN = List.of("orders", "marts", "finance");

    @AutoClose
    private final Stack stack = new Stack();

    private final Path pipelines = Processes.folder("pipelines");
    private final Path data = Processes.folder("data");
    private ProcessTree worker;

    private void startWorker() {
        worker = stack.worker("default");
    }

    private void define(String name, String yaml) {
        Processes.write(
                pipelines.resolve(name + ".yaml"),
                "name: " + name + "\ndefaults: {env: {DATA: '" + data + "', DAY: '${{ run.date }}'}}\n" + yaml);
    }

    private void deploy() {
        stack.stoker("deploy", pipelines.toString(), "--on", "local").ok();
    }

    private List<PipelineCalendar.Time> times(String name, String from, String to) {
        return stack.client
                .calendars(Stack.CALLER)
                .of(
                        name,
                        new CalendarQuery(
                                from == null ? null : LocalDate.parse(from), to == null ? null : LocalDate.parse(to)))
                .times();
    }

    private long count(String name, DayState state) {
        return times(name, FIRST, LAST).stream()
                .filter(time -> time.state() == state)
                .count();
    }

    /** The id of each execution of the pipeline's runs. */
    private List<String> executions(String name) {
        return new Executions(stack.runs.temporal().client())
                .list("WorkflowType = 'Pipeline'")
                .map(info -> info.getExecution().getWorkflowId())
                .filter(id -> id.startsWith(name + "-"))
                .toList();
    }

    private void killAll() {
        Stack.kill(worker);
        stack.killTemporal();
        stack.startTemporal();
        Processes.eventually("Temporal", () -> executions("none").isEmpty());
        startWorker();
    }

    /** Each step fails unless the day's upstream work is there, and each day's file records what it was made from. */
    private void defineChain() {
        String schedule = "schedule: {cron: '30 0 * * *', timeZone: Europe/Paris, paused: true}\n";
        define("orders", schedule + """
    steps: {load: {script: 'test ! -e "$DATA/broken-$DAY"; cat "$DATA/source" > "$DATA/orders-$DAY"'}}
    """);
        define("marts", schedule + """
    steps:
      orders: {wait: {pipeline: orders}}
      build: {needs: orders, script: 'cp "$DATA/orders-$DAY" "$DATA/marts-$DAY"', emits: {marts: {date: "${{ run.date }}"}}}
    """);
        define("finance", schedule + """
    steps:
      marts: {wait: {event: marts, match: {date: "${{ run.date }}"}}}
      report: {needs: marts, script: 'cp "$DATA/marts-$DAY" "$DATA/finance-$DAY"'}
    """);
    }

    @Test
    void aChainIsBackfilledBesideALiveScheduleThroughKillsAndThenRepaired() throws IOException {
        Processes.write(data.resolve("source"), "first");
        Path broken = Files.createFile(data.resolve("broken-" + BROKEN));
        defineChain();
        define("live", "schedule: '* * * * *'\nsteps: {a: {wait: {for: 1s}}}");
        startWorker();
        deploy();
        Instant deployed = Instant.now();
        for (String name : Lists.reverse(CHAIN)) {
            stack.stoker("backfill", name, "--from", FIRST, "--to", LAST, "--max-active", "4")
                    .ok();
        }
        stack.stoker("backfill", "live", "--from", FIRST + "T00:00", "--to", FIRST + "T00:04")
                .ok();

        Processes.eventually("some days", () -> count("marts", DayState.Succeeded) >= 5);
        Stack.kill(worker);
        startWorker();
        Processes.eventually("more days", () -> count("marts", DayState.Succeeded) >= 15);
        killAll();
        Processes.eventually(
                "all days but one",
                () -> count("finance", DayState.Succeeded) == 29 && count("orders", DayState.Failed) == 1);

        for (String name : CHAIN) {
            Processes.eventually(
                    "one run for each time of " + name, () -> executions(name).size() >= 30);
            assertThat(executions(name))
                    .hasSize(30)
                    .containsExactlyInAnyOrderElementsOf(times(name, FIRST, LAST).stream()
                            .map(PipelineCalendar.Time::run)
                            .toList())
                    .contains(name + "-2026-03-28T23:30:00Z", name + "-2026-03-29T22:30:00Z");
        }
        Processes.eventually(
                "the cause",
                () -> stack.stoker("status", "marts", "--date", BROKEN)
                        .out()
                        .contains("orders for " + BROKEN + " failed"));

        Files.delete(broken);
        stack.stoker("rerun", "orders", "--date", BROKEN, "--downstream").ok();
        assertThat(CHAIN).allMatch(name -> count(name, DayState.Succeeded) == 30);

        Processes.write(data.resolve("source"), "second");
        stack.stoker("rerun", "orders", "--date", LAST).ok();
        assertThat(times("marts", LAST, LAST)).map(PipelineCalendar.Time::state).containsExactly(DayState.Stale);
        stack.stoker("rerun", "orders", "--date", LAST, "--downstream").ok();
        assertThat(data.resolve("finance-" + LAST)).hasContent("second");
        assertThat(CHAIN).allMatch(name -> count(name, DayState.Succeeded) == 30);

        assertLiveTimesWereKept(deployed);
    }

    /** While no worker was up a live run may have stayed open, and only then may {@code overlap} have skipped the next. */
    private void assertLiveTimesWereKept(Instant deployed) {
        Instant until = Collections.max(List.of(Instant.now(), deployed.plusSeconds(61)));
        List<PipelineCalendar.Time> live = Processes.until(
                "the live times",
                () -> Optional.of(times("live", null, null).stream()
                                .filter(time -> time.time().isAfter(deployed)
                                        && time.time().isBefore(until))
                                .toList())
                        .filter(times -> !times.isEmpty()
                                && times.stream()
                                        .allMatch(time -> time.state() == DayState.Succeeded
                                                || time.state() == DayState.Skipped)));
        assertThat(live)
                .anyMatch(time -> time.state() == DayState.Succeeded)
                .noneMatch(time -> String.valueOf(time.reason()).contains(FIRST));
        assertThat(count("live", DayState.Succeeded)).isEqualTo(5);
        assertThat(executions("live")).doesNotHaveDuplicates();
    }

    @Test
    void eventsInRandomOrderAcrossKillsGiveOneRunForEachCompleteKey() {
        define(
                "joined",
                "trigger: {events: [a, b], by: [date]}\nsteps: {a: {wait: {for: 1ms}}}\noutputs: {seen: '${{ run.date }} ${{ run.events.a.date }} ${{ run.events.b.date }}'}");
        startWorker();
        deploy();
        Random random = new Random(Long.getLong("seed", 17));
        List<String[]> events = new ArrayList<>();
        List<String> complete = new ArrayList<>();
        for (int day = 10; day < 20; day++) {
            List<String> names = day % 4 == 0 ? List.of(random.nextBoolean() ? "a" : "b") : List.of("a", "b");
            for (String name : names) {
                events.addAll(Collections.nCopies(1 + random.nextInt(2), new String[] {name, "2026-03-" + day}));
            }
            if (names.size() == 2) {
                complete.add("joined-2026-03-" + day + "T00:00:00Z");
            }
        }
        Collections.shuffle(events, random);

        List<WorkflowStub> emissions = new ArrayList<>();
        for (String[] event : events) {
            WorkflowStub emission = stack.runs
                    .temporal()
                    .client()
                    .newUntypedWorkflowStub(
                            "Emit",
                            WorkflowOptions.newBuilder().setTaskQueue("stoker").build());
            emission.start(Map.of("name", event[0], "values", Map.of("date", event[1])));
            emissions.add(emission);
            if (emissions.size() == events.size() / 2) {
                killAll();
            }
        }
        stack.stoker("emit", "a", "date=2026-03-12", "more=1").ok();
        stack.exec(
                        "temporal",
                        "workflow",
                        "execute",
                        "--type",
                        "Emit",
                        "--task-queue",
                        "stoker",
                        "--input",
                        "{\"name\": \"b\", \"values\": {\"date\": \"2026-03-12\", \"rows\": 3}}")
                .ok();
        complete.add("joined-2026-03-12T00:00:00Z");
        emissions.forEach(emission -> emission.getResult(Object.class));

        Processes.eventually("the runs", () -> executions("joined").size() >= complete.size());
        assertThat(executions("joined")).containsExactlyInAnyOrderElementsOf(complete);
        assertThat(new Run(stack, null, complete.get(0)).ends(Phase.Succeeded).outputs())
                .containsEntry("seen", "2026-03-10 2026-03-10 2026-03-10");
    }

    @Test
    void timesThatNoRunAnnouncesAreExplainedAndReportedLate() throws IOException {
        try (Receiver hook = new Receiver()) {
            Path secrets = Processes.folder("secrets");
            Processes.write(
                    Files.createDirectory(secrets.resolve("hook")).resolve("url"), "http://" + hook.host() + "/late");
            stack.env.put("STOKER_SECRETS", secrets.toString());
            stack.env.put("STOKER_NOTIFY_HOSTS", hook.host());
            define(
                    "held",
                    "schedule: {cron: '@every 10s', due: 1s}\nnotify: [{secret: hook, when: [late]}]\nsteps: {a: {wait: {event: never}}}");
            startWorker();
            deploy();

            PipelineCalendar.Time skipped = Processes.until(
                    "a skipped time",
                    () -> times("held", null, null).stream()
                            .filter(time -> time.state() == DayState.Skipped)
                            .findFirst());
            String open = executions("held").get(0);
            assertThat(stack.stoker("doctor").out()).containsPattern("ok +calendar");
            Map<String, String> elsewhere = new HashMap<>(stack.env);
            elsewhere.put("STOKER_STORE", data.toString());
            assertThat(Stack.stoker(elsewhere, "doctor").out()).containsPattern("warning +calendar");
            assertThat(Stack.stoker(elsewhere, "calendar").exits(3).err()).contains("the workers' store");
            assertThat(skipped.reason()).isEqualTo("overlap is skip, and " + open + " was still open");
            stack.stoker("cancel", open, "--force").ok();

            Processes.eventually(
                    "the terminated run",
                    () -> times("held", null, null).stream()
                            .anyMatch(time -> open.equals(time.run()) && time.state() == DayState.Cancelled));
            Processes.eventually("a notice", () -> !hook.at("/late").isEmpty());
            assertThat(new String(hook.at("/late").get(0), UTF_8))
                    .contains("\"event\":\"late\"", "had no success within 1s");
        }
    }
}
