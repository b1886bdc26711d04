package dev.stoker.client.pipelines;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.days.ScheduleSync;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.api.RunOptions;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.temporal.api.schedule.v1.Schedule;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ScheduleSyncTest extends DeployRig {
    @Test
    void changesMadeWithNoWorkerUpAreAllRecordedInOrderAndOnce() {
        Instant created = temporal.now.plusSeconds(60);
        String first = deploy("p", DAILY);
        String second = deploy("p", "schedule: '@hourly'");
        pipelines.pause("p");
        pipelines.resume("p");
        pipelines.undeploy("p");
        deploy("p", DAILY);

        worker().all();
        worker().one("p");

        assertThat(history("p"))
                .extracting(each -> each.release().version(), Deployment::pause, Deployment::removed)
                .containsExactly(
                        tuple(first, null, false),
                        tuple(second, null, false),
                        tuple(second, "paused by ada", false),
                        tuple(second, null, false),
                        tuple(second, null, true),
                        tuple(first, null, false));
        assertThat(history("p").get(0).at()).isEqualTo(created);
        assertThat(history("p").get(1).release().by()).isEqualTo("ada");
        assertThat(calendar.versions().of(history("p").get(1)).text()).contains("@hourly");
    }

    @Test
    void aScheduleOfAnEarlierReleaseGetsAVersionBesideBrokenAndForeignOnes() {
        RunOptions options =
                new RunOptions(Map.of(), null, null, null, "x.yaml", Map.of(), Map.of("big.jar", "abc"), null, null);
        put("a-broken", PipelineWorkflow.TYPE, "name: [", options);
        put("a-empty", PipelineWorkflow.TYPE);
        put("a-foreign", "Other");
        put("p", PipelineWorkflow.TYPE, "name: p\n" + DAILY + "\n" + STEPS, options);

        worker().all();

        assertThat(calendar.deployments().current()).singleElement().satisfies(p -> {
            assertThat(p.release().version())
                    .isEqualTo(pipelines.definition("p").options().version());
            assertThat(p.settings().schedule().cron()).isEqualTo("0 6 * * *");
            assertThat(p.settings().namespace()).isEqualTo("jobs");
        });
        assertThat(calendar.versions().largeFiles()).containsExactly("abc");
    }

    @Test
    void onlyWhatTheListingShowsAsChangedIsDescribedUntilFiveMinutesHavePassed() {
        deploy("p", DAILY);
        deploy("q", DAILY);
        temporal.signals.clear();
        ScheduleSync worker = worker();
        worker.all();
        Schedule.Builder toggled = temporal.schedules.get("q").toBuilder();
        toggled.getStateBuilder().setPaused(true).setNotes("incident");
        temporal.schedules.put("q", toggled.build());
        temporal.described.clear();

        worker.all();
        assertThat(temporal.described).containsExactly("q");
        assertThat(history("q")).extracting(Deployment::pause).containsExactly(null, "paused: incident");

        temporal.now = temporal.now.plusSeconds(300);
        worker.all();
        assertThat(temporal.described).containsExactly("q", "p", "q");
    }

    @Test
    void anUndeployIsRecordedOnlyByItsOwnInstallationAndNotForAFailure() {
        deploy("p", DAILY);
        worker().all();
        temporal.schedules.clear();

        worker("other", "queue", "jobs").one("p");
        temporal.refusal = Status.PERMISSION_DENIED;
        assertThatThrownBy(() -> worker().all()).isInstanceOf(StatusRuntimeException.class);
        assertThat(calendar.deployments().current("p")).isPresent();

        temporal.refusal = null;
        worker().all();
        assertThat(calendar.deployments().current("p")).isEmpty();
    }

    @Test
    void theWorkerOfAPipelinesQueueDecidesItsNamespace() {
        deploy("p", DAILY);
        temporal.signals.clear();
        ScheduleSync stranger = worker("test", "other", "theirs");

        stranger.one("p");
        worker().one("p");
        stranger.one("p");

        assertThat(history("p")).extracting(each -> each.settings().namespace()).containsExactly("theirs", "jobs");
    }

    private void put(String name, String type, Object... arguments) {
        Schedule.Builder schedule = Schedule.newBuilder();
        var start = schedule.getActionBuilder().getStartWorkflowBuilder();
        start.getWorkflowTypeBuilder().setName(type);
        Payloads.converter().toPayloads(arguments).ifPresent(start::setInput);
        temporal.schedules.put(name, schedule.build());
    }
}
