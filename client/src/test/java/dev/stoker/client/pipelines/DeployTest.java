package dev.stoker.client.pipelines;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.stoker.activities.executions.Executions;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.api.RefusedException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DeployTest extends DeployRig {
    @Test
    void aFolderIsDeployedWithoutItsPartsAndThenIsUnchanged() {
        pipeline("a", "steps: {s: {pipeline: lib/part.yaml}}");
        write("lib/part.yaml", "name: part", STEPS);
        write("deep/b.yml", "name: b", DAILY, STEPS);
        write(".github/ci.yaml", "steps: [");
        write("values.yaml", "replicas: 2");

        assertThat(deploy(files())).containsExactly("Create a", "Create b");
        assertThat(said)
                .containsExactly(
                        "Skipped .github: it is hidden",
                        "Skipped values.yaml: it is not a pipeline",
                        "Skipped lib/part.yaml: it is a sub-pipeline of a.yaml");

        Instant lastWrite = temporal.now;
        assertThat(deploy(files(".", "a.yaml"))).containsExactly("Unchanged a", "Unchanged b");
        assertThat(temporal.now).isEqualTo(lastWrite);
    }

    @Test
    void everyErrorIsReportedBeforeAnythingChanges() {
        pipeline("a", "");
        write("copy.yaml", "name: a", STEPS);
        write("typo.yaml", "name: typo", "step: {a: {script: x}}");
        write("torn.yaml", "name: [");
        pipeline("lacking", "trigger: {pipelines: [a]}\nparams: {who: {type: string}}");

        assertThatThrownBy(() -> deploy(files()))
                .isInstanceOf(InvalidRequestException.class)
                .hasMessageContainingAll("a.yaml has the name 'a' too", "typo.yaml:2", "torn.yaml:", "lacking.yaml:3");
        assertThat(temporal.schedules).isEmpty();
    }

    @Test
    void aParameterGoesToThoseThatDeclareIt() {
        pipeline("a", "params: {who: world}");
        pipeline("b", "");

        assertThatThrownBy(() -> deploy(files().params(Map.of("woh", "you"))))
                .hasMessageContainingAll("no pipeline has the parameter 'woh'", "did you mean 'who'?");
        deploy(files().params(Map.of("who", "you")));

        assertThat(pipelines.definition("a").options().params()).containsOnlyKeys("who");
        assertThat(pipelines.definition("b").options().params()).isEmpty();
    }

    @Test
    void aCycleThroughDeployedPipelinesAndEventsIsRefusedWithinANamespace() {
        pipeline("b", "trigger: {pipelines: [a]}");
        pipeline("c", "trigger: {pipelines: [b]}\nsteps: {s: {image: i, script: x, emits: {done: {k: v}}}}");
        deploy(files().namespace("one"));
        assertThat(said).containsExactly("its trigger needs the pipeline 'a', which is not deployed");
        pipeline("a", "trigger: {events: [done]}");

        assertThatThrownBy(() -> deploy(files("a.yaml").namespace("one")))
                .hasMessageContaining("triggers form a cycle: a -> b -> c -> a");
        assertThat(deploy(files("a.yaml").namespace("two"))).containsExactly("Create a");
    }

    @Test
    void pruneUndeploysOnlyWhatRunsInTheSamePlace() throws IOException {
        List.of("old", "elsewhere", "local").forEach(name -> pipeline(name, ""));
        deploy(files("old.yaml"));
        deploy(files("elsewhere.yaml").namespace("other"));
        deploy(files("local.yaml").on("local"));
        write("now/kept.yaml", "name: kept", "steps: {w: {wait: {pipeline: old}}}");
        Files.createDirectory(folder.resolve("empty"));

        assertThatThrownBy(() -> deploy(files("now/kept.yaml").prune(true))).hasMessageContaining("needs a folder");
        assertThatThrownBy(() -> deploy(files("empty").prune(true)))
                .hasMessageContaining("there is no pipeline in this folder");
        assertThatThrownBy(() ->
                        pipelines.plan(DeployFiles.of(List.of(Path.of(""))).prune(true)))
                .hasMessageContaining("an empty path");
        assertThat(deploy(files("now").prune(true))).containsExactly("Create kept", "Undeploy old");
        assertThat(temporal.schedules).containsOnlyKeys("kept", "elsewhere", "local");
        assertThat(said).contains("it waits for the pipeline 'old', which is not deployed");
    }

    @Test
    void aScheduledPipelineIsNotPrunedForBeingAPartOfAnother() {
        deploy("nightly", DAILY);
        pipeline("whole", "steps: {s: {pipeline: nightly.yaml}}");
        assertThat(deploy(files().prune(true))).containsExactly("Unchanged nightly", "Create whole");

        pipeline("whole", "profiles: {prod: {description: Real}}\nsteps: {s: {pipeline: nightly.yaml}}");
        assertThatThrownBy(() -> deploy(files().prune(true).profile("prod"))).hasMessageContaining("nightly.yaml");
    }

    @Test
    void anUndeployCountsTheTimesThatWaitInTheSchedule() {
        deploy("p", DAILY);
        temporal.buffer("p", 3);

        assertThat(pipelines.undeploy("p")).isEqualTo(3);
    }

    @Test
    void aPlanShowsWhatWouldChange() {
        String steps = "steps: {a: {image: i, script: x, files: [q.sql]}}";
        write("q.sql", "select 1");
        deploy("p", "params: {n: 1}\n" + steps);
        write("q.sql", "select 2");
        pipeline("p", "params: {n: 1}\nprofiles: {prod: {description: Real}}\n" + steps);

        DeployPlan plan =
                pipelines.plan(files().params(Map.of("n", "5")).profile("prod").namespace("prod"));

        assertThat(plan.diff("p"))
                .containsSubsequence(
                        "--- deployed/p/definition",
                        "+profiles: {prod: {description: Real}}",
                        "+++ new/p/files/q.sql",
                        "-select 1",
                        "+select 2",
                        "--- /dev/null",
                        "+n: \"5\"");
        assertThat(plan.changes().get(0).notes())
                .containsExactly(
                        "its profile changes from (none) to prod", "its namespace changes from (the worker's) to prod");
        assertThat(pipelines.definition("p").options().profile()).isNull();
    }

    @Test
    void aFailureHalfWaySaysHowFarItCame() {
        List.of("a", "b", "c").forEach(name -> pipeline(name, ""));
        temporal.unwritable.add("b");

        assertThatThrownBy(() -> deploy(files()))
                .isInstanceOf(RefusedException.class)
                .hasMessageContainingAll("cannot deploy b", "not for you", "Done: deploy a\n", "Not done: deploy c\n");
    }

    @Test
    void onlyAStartInTheFutureHoldsTheScheduleBack() {
        deploy("later", "schedule: {cron: '@daily', timeZone: Europe/Paris, start: 2026-04-01}");
        deploy("earlier", "schedule: {cron: '@daily', start: 2026-01-01}");

        assertThat(Executions.time(temporal.schedules.get("later").getSpec().getStartTime()))
                .isEqualTo("2026-03-31T22:00:00Z");
        assertThat(temporal.schedules.get("earlier").getSpec().hasStartTime()).isFalse();
    }

    @Test
    void anOperatorsPauseOutlastsDeploysAndRollbacksButTheFilesDoesNot() {
        deploy("p", "schedule: {cron: '@daily', paused: true}");
        deploy("p", DAILY);
        assertThat(pipelines.list().get(0).paused()).isFalse();

        pipelines.pause("p");
        deploy("p", "schedule: '@hourly'");
        rollBack("p", null);
        assertThat(pipelines.list().get(0).paused()).isTrue();
        assertThat(said).contains("it stays paused by ada, until stoker resume");
        assertThat(pipelines.resume("p").paused()).isFalse();

        deploy("byHand", "");
        assertThatThrownBy(() -> pipelines.pause("byHand")).hasMessage("byHand has no schedule or trigger to pause");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void versionsCanBeRolledBackTo(boolean hasWorker) {
        String first = deploy("p", DAILY);
        assertThatThrownBy(() -> rollBack("p", null)).hasMessageContaining("no earlier version of p");
        String second = deploy("p", "");
        pipelines.undeploy("p");
        if (hasWorker) {
            worker().one("p");
            temporal.signals.clear();
        }

        rollBack("p", first.substring(0, 6));
        assertThat(pipelines.definition("p").text()).contains(DAILY);
        rollBack("p", null);

        assertThat(pipelines.versions("p"))
                .extracting(PipelineVersion::version, PipelineVersion::current, PipelineVersion::recorded)
                .containsExactly(
                        tuple(second, true, false),
                        tuple(first, false, false),
                        tuple(second, false, hasWorker),
                        tuple(first, false, hasWorker));
        assertThatThrownBy(() -> rollBack("p", "zz"))
                .isInstanceOf(NotFoundException.class)
                .hasMessageContaining(first);
        assertThatThrownBy(() -> pipelines.versions("q")).isInstanceOf(NotFoundException.class);
    }

    @Test
    void aVersionNamesItsCommitAndWhetherTheFilesDifferedFromIt() throws Exception {
        pipeline("p", DAILY);
        git("init");
        git("add", ".");
        git(
                "-c",
                "user.name=a",
                "-c",
                "user.email=a@example.com",
                "-c",
                "commit.gpgsign=false",
                "commit",
                "-m",
                "first");
        deploy("p", DAILY);
        deploy("p", "");

        String head = git("rev-parse", "HEAD");
        assertThat(pipelines.versions("p")).extracting(PipelineVersion::commit).containsExactly(head + "-dirty", head);
    }

    private String git(String... arguments) throws Exception {
        Process git = new ProcessBuilder(
                        Stream.concat(Stream.of("git"), Stream.of(arguments)).toList())
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .start();
        String output = new String(git.getInputStream().readAllBytes(), UTF_8).strip();
        assertThat(git.waitFor()).as(output).isZero();
        return output;
    }

    @Test
    void aDayThatTheClocksTakeAwayDrawsAWarning() {
        pipeline("lost", "schedule: {cron: '0 2 * * *', timeZone: Europe/Paris}");
        pipeline("later", "schedule: {cron: '0 3 * * *', timeZone: Europe/Paris}");
        pipeline("hourly", "schedule: {cron: '0 * * * *', timeZone: Europe/Paris}");
        pipeline("weekdays", "schedule: {cron: '0 2 * * MON-FRI', timeZone: Europe/Paris}");
        pipeline("utc", "schedule: {cron: '0 2 * * *'}");

        deploy(files());

        assertThat(said)
                .singleElement()
                .asString()
                .matches("it has no run on 20..-03-.., when the clocks in Europe/Paris skip its time");
    }

    @Test
    void aScheduleWhoseTimesWereEditedInTemporalIsWrittenAgain() {
        pipeline("a", DAILY);
        deploy(files());
        temporal.times = List.of(Instant.parse("2026-03-02T06:00:00Z"), Instant.parse("2026-03-03T06:00:00Z"));
        assertThat(deploy(files())).containsExactly("Unchanged a");

        temporal.times = List.of(Instant.parse("2026-03-02T06:00:00Z"), Instant.parse("2026-03-09T06:00:00Z"));
        assertThat(deploy(files())).containsExactly("Update a");
    }

    @Test
    void pipelinesThatWaitForEachOthersDayDrawAWarning() {
        pipeline("a", "steps: {w: {wait: {pipeline: b}}}");
        pipeline("b", "trigger: {pipelines: [a]}");
        pipeline("c", "steps: {w: {wait: {pipeline: d}}}");
        pipeline("d", "steps: {w: {wait: {pipeline: c, date: '${{ run.date.addDays(-1) }}'}}}");

        deploy(files());

        assertThat(said).containsExactly("these wait for each other's same day, so none can succeed: b, a");
    }

    @Test
    void aCycleOfTriggersIsRefusedAlsoWithinACycleOfWaits() {
        pipeline("a", "steps: {w: {wait: {pipeline: c}}}");
        pipeline("b", "trigger: {pipelines: [a, c]}");
        pipeline("c", "trigger: {pipelines: [b]}");

        assertThatThrownBy(() -> deploy(files())).hasMessageContaining("triggers form a cycle: b -> c -> b");
    }
}
