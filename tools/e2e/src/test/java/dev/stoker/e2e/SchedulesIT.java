package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.activities.store.Store;
import dev.stoker.client.api.RunSummary;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Deployed pipelines, schedules and pools, on a real Temporal server. */
class SchedulesIT extends OnCluster {
    private String deploy(String schedule, String... options) {
        String file = stack.file("""
                name: %s
                schedule: %s
                params: {day: {type: date, default: "${{ run.date }}"}}
                steps:
                  a: {files: [note.txt], env: {DAY: "${{ params.day }}", TIME: "${{ run.time }}"}, script: 'echo "seen=$DAY $TIME $(cat "$STOKER_FILES/note.txt")" > "$STOKER_OUTPUT"'}
                """.formatted(space.name, schedule));
        Processes.write(Path.of(file).resolveSibling("note.txt"), "shipped");
        stack.stoker(Stream.concat(Stream.of("deploy", file, "--on", "local"), Stream.of(options))
                        .toArray(String[]::new))
                .ok();
        return file;
    }

    private List<String> backfill(String from, String to, String... options) {
        return stack.stoker(
                        Stream.concat(Stream.of("backfill", space.name, "--from", from, "--to", to), Stream.of(options))
                                .toArray(String[]::new))
                .ok()
                .out()
                .lines()
                .map(id -> id.substring(space.name.length() + 1))
                .toList();
    }

    private String seen(String id) {
        return step(new Run(stack, space, id).ends(Phase.Succeeded), "a")
                .outputs()
                .get("seen");
    }

    @Test
    void aScheduleFiresWithItsOwnTime() {
        deploy("'@every 3s'");
        String id = Processes.until(
                "a scheduled run",
                () -> stack.runs
                        .list()
                        .map(RunSummary::id)
                        .filter(each -> each.startsWith(space.name))
                        .findFirst());
        stack.stoker("undeploy", space.name).ok();
        String time = id.substring(space.name.length() + 1);
        assertThat(seen(id)).isEqualTo(time.substring(0, 10) + " " + time + " shipped");
        assertThat(stack.stoker("export", space.name).exits(2).err()).contains("is deployed");
    }

    @Test
    void aBackfillOfSevenDaysGivesSevenDates() {
        deploy("{cron: '30 0 * * *', timeZone: Europe/Paris, overlap: skip, paused: true}");
        List<String> times = backfill("2026-01-01", "2026-01-07");
        assertThat(times).first().isEqualTo("2025-12-31T23:30:00Z");
        assertThat(times)
                .map(time -> seen(space.name + "-" + time))
                .containsExactlyElementsOf(IntStream.rangeClosed(1, 7)
                        .mapToObj("2026-01-0%1$d 2026-01-0%1$dT00:30:00+01:00 shipped"::formatted)
                        .toList());
        assertThat(stack.runs.list().filter(run -> run.id().startsWith(space.name)))
                .hasSize(7);
        assertThat(stack.stoker("backfill", space.name, "--from", "1020-01-01", "--to", "2026-01-01")
                        .exits(2)
                        .err())
                .contains("at most 100 years");
    }

    @Test
    void clockChangesAndCronDaysAreAsDocumented() {
        deploy("{cron: '30 2 * * *', timeZone: America/New_York, paused: true}");
        assertThat(backfill("2026-03-07", "2026-03-09", "--dry-run"))
                .containsExactly("2026-03-07T07:30:00Z", "2026-03-09T06:30:00Z");
        deploy("{cron: '30 1 * * *', timeZone: America/New_York, paused: true}");
        assertThat(backfill("2026-11-01", "2026-11-01", "--dry-run"))
                .containsExactly("2026-11-01T05:30:00Z", "2026-11-01T06:30:00Z");
        deploy("{cron: '0 0 1 * MON', paused: true}");
        assertThat(backfill("2026-01-01", "2026-01-06", "--dry-run"))
                .containsExactly("2026-01-01T00:00:00Z", "2026-01-05T00:00:00Z");
    }

    @Test
    void overlapAndCatchUpReachTemporal() {
        deploy("{cron: '@daily', overlap: bufferAll, catchUp: 2h, paused: true}");
        JsonNode policies = stack.exec("temporal", "schedule", "describe", "--schedule-id", space.name, "-o", "json")
                .ok()
                .json()
                .at("/schedule/policies");
        assertThat(policies.get("overlapPolicy").asText()).isEqualTo("SCHEDULE_OVERLAP_POLICY_BUFFER_ALL");
        assertThat(policies.get("catchupWindow").asText()).isEqualTo("7200s");
    }

    @Test
    void aDeployedPipelineKeepsItsTextAndFiles() throws IOException {
        String file = deploy("null", "-p", "day=2020-02-02");
        String text = Processes.read(Path.of(file));
        Store.delete(Path.of(file).getParent());
        assertThat(stack.stoker("export", space.name).ok().out()).isEqualTo(text);
        Path folder = Processes.folder("export");
        stack.stoker("export", space.name, "--output", folder.toString()).ok();
        assertThat(folder.resolve("note.txt")).hasContent("shipped");
        assertThat(step(stack.stoker("run", space.name, "--json").ok().status(), "a")
                        .outputs()
                        .get("seen"))
                .startsWith("2020-02-02 ")
                .endsWith(" shipped");
    }

    @Test
    void aPoolHoldsAcrossRunsAndOutlivesATerminatedHolder() {
        String yaml = "name: pooled\npools: {%1$s: 1}\nsteps: {a: {pool: %1$s, script: 'echo ready; sleep %2$d'}}";
        Run holder = start(yaml.formatted(space.name, 600));
        String pod = holder.podThatPrinted("a", 1, "ready");
        List<Run> waiters = List.of(start(yaml.formatted(space.name, 2)), start(yaml.formatted(space.name, 2)));
        waiters.forEach(run -> run.waitsFor("a", "waiting for a slot in the pool"));
        assertThat(space.pods()).map(each -> each.getMetadata().getName()).containsExactly(pod);
        stack.stoker("cancel", holder.id(), "--force").ok();
        AtomicLong most = new AtomicLong();
        Processes.eventually("both waiters", () -> {
            most.accumulateAndGet(space.pods().stream().filter(Pods::isRunning).count(), Math::max);
            return waiters.stream().allMatch(run -> run.status().phase().ended());
        });
        waiters.forEach(run -> run.ends(Phase.Succeeded));
        assertThat(most).as("pods running at once").hasValueLessThanOrEqualTo(1);
    }
}
