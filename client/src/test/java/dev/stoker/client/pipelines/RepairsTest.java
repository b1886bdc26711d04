package dev.stoker.client.pipelines;

import static dev.stoker.client.pipelines.CalendarRig.ANN;
import static dev.stoker.client.pipelines.CalendarRig.DAILY;
import static dev.stoker.client.pipelines.CalendarRig.day;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.EventRecords;
import dev.stoker.client.definition.DefinitionSource;
import dev.stoker.client.runs.Repairs;
import dev.stoker.client.runs.RerunRequest;
import dev.stoker.client.runs.Runs;
import dev.stoker.client.runs.StartRequest;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.repair.RepairLink;
import dev.stoker.workflows.repair.RepairProgress;
import dev.stoker.workflows.state.DayState;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(300)
class RepairsTest {
    private static final String EMITS = "emits: {%s: {date: '${{ run.date }}'}}";

    private CalendarRig rig;
    private Repairs repairs;

    @BeforeEach
    void start(@TempDir Path folder) throws IOException {
        rig = new CalendarRig(folder);
        repairs = rig.client.repairs(ANN);
    }

    @AfterEach
    void stop() {
        rig.close();
    }

    private List<Repairs.Restarted> rerun(String pipeline) {
        return repairs.rerunDay(pipeline, new RangeBound.OnDay(day(10)), RerunRequest::ofRun);
    }

    private RepairProgress repair(String pipeline) {
        return repairs.follow(
                        repairs.downstream(rerun(pipeline), false), link -> {}, notice -> {}, new CompletableFuture<>())
                .orElseThrow();
    }

    private static Phase end(List<Repairs.Restarted> started) {
        return started.get(0).run().follow(status -> {}).phase();
    }

    @ParameterizedTest
    @ValueSource(strings = {"wait", "eventWait", "pipelines", "events", "keys"})
    void oneCommandRepairsAChainOfThreeAndThenItsStaleDays(String link) throws IOException {
        rig.deploy("a", DAILY + "steps: {work: {WORK, " + EMITS.formatted("a") + "}}");
        for (List<String> pair : List.of(List.of("a", "b"), List.of("b", "c"))) {
            String work = "work: {WORK, " + EMITS.formatted(pair.get(1));
            String template =
                    switch (link) {
                        case "wait" -> DAILY + "steps: {up: {wait: {pipeline: UP}}, " + work + ", needs: up}}";
                        case "eventWait" -> DAILY + "steps: {up: {wait: {event: UP}}, " + work + ", needs: up}}";
                        case "pipelines" -> "trigger: {pipelines: [UP]}\nsteps: {" + work + "}}";
                        case "events" -> "trigger: {events: [UP], by: [date]}\nsteps: {" + work + "}}";
                        default -> "trigger: {events: [UP]}\nsteps: {" + work + "}}";
                    };
            rig.deploy(pair.get(1), template.replace("UP", pair.get(0)));
        }
        Path fault = rig.breaks("a", 10);
        assertThat(end(rerun("a"))).isEqualTo(Phase.Failed);
        if (Set.of("wait", "eventWait").contains(link)) {
            rerun("b");
            rerun("c");
        }
        Files.delete(fault);
        assertThat(repair("a").links())
                .extracting(RepairLink::state)
                .hasSize(3)
                .containsOnly(RepairLink.State.Succeeded);
        assertThat(rig.takeLog()).containsExactly("a 10", "a 10", "b 10", "c 10");
        assertThat(repair("a").hasFailed()).isFalse();
        assertThat(rig.takeLog()).containsExactly("a 10", "b 10", "c 10");
        assertThat(rig.states("c", 10, 10)).containsExactly(DayState.Succeeded);
    }

    @Test
    void aDiamondRunsEachOnceAndAFailedLinkBlocksWhatFollows() throws IOException {
        rig.deploy("a", DAILY + "steps: {work: {WORK, " + EMITS.formatted("a") + "}}");
        rig.deploy("m", DAILY + "steps: {up: {wait: {event: a}, timeout: 1s}, work: {WORK, needs: up}}");
        rig.deploy("d", "trigger: {pipelines: [a, m]}\nsteps: {work: {WORK}}");
        rig.deploy("e", "trigger: {pipelines: [d, other]}\nsteps: {work: {WORK}}");
        assertThat(end(rerun("m"))).isEqualTo(Phase.Failed);
        // The rerun's wait must not depend on how fast this machine is.
        rig.deploy("m", DAILY + "steps: {up: {wait: {event: a}}, work: {WORK, needs: up}}");
        RepairProgress first = repairs.follow(
                        repairs.downstream(rerun("a"), true), link -> {}, notice -> {}, new CompletableFuture<>())
                .orElseThrow();
        assertThat(first.links())
                .filteredOn(link -> link.state() != RepairLink.State.Succeeded)
                .extracting(RepairLink::message)
                .containsExactly("its trigger lacks other");
        assertThat(rig.takeLog()).containsExactly("a 10", "m 10", "d 10");
        assertThat(repair("a").hasFailed()).isFalse();
        assertThat(rig.takeLog()).containsExactly("a 10", "m 10", "d 10");
        rig.breaks("m", 10);
        RepairProgress broken = repair("a");
        assertThat(broken.hasFailed()).isTrue();
        assertThat(broken.links())
                .extracting(link -> link.slot().pipeline() + " " + link.state())
                .containsExactlyInAnyOrder("a Succeeded", "m Failed", "d Blocked", "e Blocked");
        assertThat(rig.takeLog()).containsExactly("a 10", "m 10");
    }

    @Test
    void aRepairGoesOnAcrossContinueAsNew() throws IOException {
        rig.deploy("a", DAILY + "steps: {work: {WORK}}");
        rig.deploy(
                "b", "trigger: {pipelines: [a]}\nsteps: {gate: {approval: {message: Go}}, work: {WORK, needs: gate}}");
        rig.deploy("c", "trigger: {pipelines: [b]}\nsteps: {work: {WORK}}");
        end(rerun("a"));
        rig.openGate("b", 10);
        rig.awaitStates("c", 10, DayState.Succeeded);
        rig.takeLog();
        String repair = repairs.downstream(rerun("a"), false);
        rig.awaitStates("b", 10, DayState.Running);

        rig.forceContinueAsNew(repair);

        rig.openGate("b", 10);
        assertThat(repairs.follow(repair, link -> {}, notice -> {}, new CompletableFuture<>())
                        .orElseThrow()
                        .links())
                .hasSize(3)
                .allMatch(link -> link.rerun() && link.state() == RepairLink.State.Succeeded);
        assertThat(rig.takeLog()).containsExactly("a 10", "b 10", "c 10");
    }

    @Test
    void aPlainRerunKeepsItsVersionAndSaysSo() {
        rig.deploy("a", DAILY + "steps: {work: {script: exit 1, retry: {attempts: 1}}}");
        assertThat(end(rerun("a"))).isEqualTo(Phase.Failed);
        String first = deployedVersion();
        rig.deploy("a", DAILY + "steps: {work: {WORK}}");
        List<String> notices = new ArrayList<>();
        RangeBound when = new RangeBound.OnDay(day(10));
        assertThat(end(repairs.rerunDay("a", when, id -> RerunRequest.ofRun(id).notices(notices::add))))
                .isEqualTo(Phase.Failed);
        assertThat(notices)
                .singleElement()
                .asString()
                .contains("version " + first + ", though " + deployedVersion() + " is deployed");
        RunStatus run = repairs.rerunDay("a", when, id -> RerunRequest.ofRun(id).latest(true))
                .get(0)
                .run()
                .follow(status -> {});
        assertThat(run.phase()).isEqualTo(Phase.Succeeded);
        assertThat(run.version()).isEqualTo(deployedVersion()).isNotEqualTo(first);
    }

    @Test
    void theLatestVersionComesWithoutTheParametersAndProfileOfTheOld() {
        String params = "params: {rows: all, city: any}\n";
        String trial = "profiles: {trial: {description: Trial}}\n";
        String first = DAILY + params + "steps: {work: {WORK}}";
        String second = DAILY + params + "steps: {up: {wait: {pipeline: a}}}";
        rig.deploy("a", trial + first, Map.of("rows", "ten"), "trial");
        rig.deploy("b", trial + second, Map.of("rows", "ten"), "trial");
        Runs runs = rig.client.runs(ANN);
        runs.start(StartRequest.ofDeployed("a").date("2020-03-10").params(Map.of("city", "Lima")))
                .follow(status -> {});
        assertThat(end(rerun("b"))).isEqualTo(Phase.Succeeded);
        rig.deploy("a", first);
        rig.deploy("b", second);

        RangeBound when = new RangeBound.OnDay(day(10));
        List<Repairs.Restarted> roots =
                repairs.rerunDay("a", when, id -> RerunRequest.ofRun(id).latest(true));
        RepairProgress end = repairs.follow(
                        repairs.downstream(roots, true), link -> {}, notice -> {}, new CompletableFuture<>())
                .orElseThrow();

        assertThat(end.links()).extracting(RepairLink::state).containsOnly(RepairLink.State.Succeeded);
        assertThat(runs.status(runs.idOf("a", when)).params()).isEqualTo(Map.of("rows", "all", "city", "Lima"));
        assertThat(runs.status(runs.idOf("b", when)).params()).isEqualTo(Map.of("rows", "all", "city", "any"));
    }

    @Test
    void aVersionThatWasDeployedElsewhereIsNotRunInTheOldPlace() {
        rig.deploy("a", DAILY + "steps: {work: {WORK}}");
        assertThat(end(rerun("a"))).isEqualTo(Phase.Succeeded);
        String moved = "name: a\n" + DAILY + "steps: {work: {image: i, script: 'true'}}";
        rig.client.pipelines(ANN).deploy(DeployRequest.of(DefinitionSource.text(moved)));

        assertThatThrownBy(() -> repairs.rerunDay(
                        "a",
                        new RangeBound.OnDay(day(10)),
                        id -> RerunRequest.ofRun(id).latest(true)))
                .hasMessageContaining("another runner or namespace");
    }

    @Test
    void aDayIsNotStartedFromAStoreThatLacksTheLastDeploy() {
        rig.deploy("a", DAILY + "steps: {work: {WORK}}");
        rig.moveElsewhere("a");
        assertThatThrownBy(() -> rerun("a")).hasMessageContaining("lacks the last deploy of a");

        rig.deploy("b", DAILY + "steps: {old: {WORK}}");
        Deployment old = rig.calendar.deployments().current("b").orElseThrow();
        rig.deploy("b", DAILY + "steps: {new: {WORK}}");
        rig.calendar
                .deployments()
                .add(new Deployment(
                        "b", Instant.now(), old.installation(), false, old.pause(), old.release(), old.settings()));
        assertThatThrownBy(() -> rerun("b")).hasMessageContaining("lacks the last deploy of b");
    }

    @Test
    void aDayWithSeveralTimesNeedsALocalTime() {
        rig.deploy("a", "schedule: {cron: '0 6,18 * * *', timeZone: Europe/Paris}\nsteps: {work: {WORK}}");
        Runs runs = rig.client.runs(ANN);
        assertThatThrownBy(() -> rerun("a"))
                .hasMessageContaining("2020-03-10T06:00 (Missing), 2020-03-10T18:00 (Missing)");
        RangeBound evening = new RangeBound.AtLocalTime(day(10).atTime(18, 0));
        assertThatThrownBy(() -> runs.idOf("a", evening)).hasMessageContaining("has no run for 2020-03-10T18:00");
        assertThat(end(repairs.rerunDay("a", evening, RerunRequest::ofRun))).isEqualTo(Phase.Succeeded);
        assertThat(runs.idOf("a", evening)).isEqualTo("a-2020-03-10T17:00:00Z");
        assertThatThrownBy(() -> runs.idOf("aa", evening)).hasMessageContaining("did you mean 'a'?");
    }

    @Test
    void aLocalTimeThatTheClocksRepeatOrSkipNamesNoOtherRun() {
        rig.deploy("a", "schedule: {cron: '30 * * * *', timeZone: Europe/Paris}\nsteps: {work: {WORK}}");
        RangeBound twice = new RangeBound.AtLocalTime(LocalDateTime.parse("2020-10-25T02:30"));
        RangeBound never = new RangeBound.AtLocalTime(LocalDateTime.parse("2020-03-29T02:30"));

        assertThatThrownBy(() -> repairs.rerunDay("a", twice, RerunRequest::ofRun))
                .hasMessageContaining("name one: 2020-10-25T02:30+02:00 (Missing), 2020-10-25T02:30+01:00 (Missing)");
        assertThatThrownBy(() -> repairs.rerunDay("a", never, RerunRequest::ofRun))
                .hasMessageContaining("has no time 2020-03-29T02:30;");
    }

    private String deployedVersion() {
        return rig.calendar.deployments().current("a").orElseThrow().release().version();
    }

    @ParameterizedTest
    @ValueSource(strings = {"06:00", "09:00"})
    void aRunOffTheScheduleSaysThatItDoesNotCompleteItsDay(String time) {
        rig.deploy("a", DAILY + "steps: {work: {WORK}}");
        RunStatus run = rig.client
                .runs(ANN)
                .start(StartRequest.ofDeployed("a").date("2020-03-10T" + time))
                .follow(status -> {});
        assertThat(run.warnings().toString().contains("not for a scheduled time"))
                .isEqualTo(time.equals("09:00"));
    }

    @Test
    void aRunAheadOfItsTimeSaysSo() {
        rig.deploy("a", DAILY + "steps: {work: {WORK}}");
        RunStatus run = rig.client
                .runs(ANN)
                .start(StartRequest.ofDeployed("a").date("2100-03-10"))
                .follow(status -> {});
        assertThat(run.warnings()).singleElement().asString().contains("ahead of its time");
    }

    @Test
    void aTrialWithAnotherProfileEmitsNothing() {
        rig.deploy("a", DAILY + "profiles: {dev: {}}\nsteps: {work: {WORK, " + EMITS.formatted("e") + "}}");
        RunStatus trial = rig.client
                .runs(ANN)
                .start(StartRequest.ofDeployed("a").profile("dev"))
                .follow(status -> {});
        assertThat(trial.warnings()).singleElement().asString().contains("emits no events");
        assertThat(rig.calendar.events().newest(EventRecords.LOCAL, "e", Map.of()))
                .isEmpty();

        RunStatus again = rig.client
                .runs(ANN)
                .rerun(RerunRequest.ofRun(trial.id()).all(true).host(rig.host()))
                .follow(status -> {});
        assertThat(again.warnings()).singleElement().asString().contains("emits no events");
        assertThat(rig.calendar.events().newest(EventRecords.LOCAL, "e", Map.of()))
                .isEmpty();

        rig.client.runs(ANN).start(StartRequest.ofDeployed("a")).follow(status -> {});
        assertThat(rig.calendar.events().newest(EventRecords.LOCAL, "e", Map.of()))
                .isPresent();
    }
}
