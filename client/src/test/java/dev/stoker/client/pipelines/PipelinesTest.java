package dev.stoker.client.pipelines;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.TextFormat;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.store.Store;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.api.RefusedException;
import dev.stoker.client.definition.DefinitionSource;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.api.RunOptions;
import io.grpc.Status;
import io.temporal.api.schedule.v1.Schedule;
import io.temporal.api.workflow.v1.NewWorkflowExecutionInfo;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PipelinesTest {
    private static final String STEPS = "\nsteps: {a: {script: 'true'}}";
    private static final String DAILY = "schedule: {cron: '0 0 * * *', timeZone: Europe/Paris, paused: true}";
    /** The midnights in Paris that begin 1 to 4 January. */
    private static final List<Instant> MIDNIGHTS = List.of(
            Instant.parse("2025-12-31T23:00:00Z"),
            Instant.parse("2026-01-01T23:00:00Z"),
            Instant.parse("2026-01-02T23:00:00Z"),
            Instant.parse("2026-01-03T23:00:00Z"));

    private final FakeScheduleService temporal = new FakeScheduleService();
    private TemporalConnection connection;
    private Pipelines pipelines;

    @BeforeEach
    void connect(@TempDir Path folder) throws IOException {
        connection = temporal.connect();
        StokerClient client = StokerClient.builder()
                .temporal(connection)
                .store(new Store(folder))
                .taskQueue("queue")
                .build();
        pipelines = client.pipelines(new Caller("ada"));
    }

    @AfterEach
    void disconnect() {
        connection.close();
    }

    private static DeployRequest request(String name, String fields) {
        return DeployRequest.of(DefinitionSource.text("name: " + name + "\n" + fields + STEPS))
                .withOn(RunOptions.LOCAL);
    }

    private static BackfillRequest january(int from, int to) {
        return BackfillRequest.ofDays("p", LocalDate.of(2026, 1, from), LocalDate.of(2026, 1, to));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            description: none | spec {}
            schedule: {cron: '0 6 * * *', timeZone: Europe/Paris, overlap: bufferOne, catchUp: 1h, paused: true} \
                | spec {cron_string: '0 6 * * *' timezone_name: 'Europe/Paris'} state {paused: true} \
                  policies {overlap_policy: SCHEDULE_OVERLAP_POLICY_BUFFER_ONE catchup_window {seconds: 3600}}
            schedule: {cron: '@every 2h', overlap: cancel, catchUp: 1s} \
                | spec {interval {interval {seconds: 7200}} timezone_name: 'UTC'} state {} \
                  policies {overlap_policy: SCHEDULE_OVERLAP_POLICY_CANCEL_OTHER catchup_window {seconds: 10}}
            """)
    void theStoredScheduleHasExactlyTheseFields(String fields, String expected) throws IOException {
        pipelines.deploy(request("p", fields));

        Schedule.Builder stored = temporal.schedules.get("p").toBuilder();
        stored.getActionBuilder()
                .getStartWorkflowBuilder()
                .clearInput()
                .clearUserMetadata()
                .clearMemo();
        String action =
                " action {start_workflow {workflow_id: 'p' workflow_type {name: '%s'} task_queue {name: 'queue'}}}"
                        .formatted(PipelineWorkflow.TYPE);
        assertThat(stored.build()).isEqualTo(TextFormat.parse(expected + action, Schedule.class));
    }

    @Test
    void aSecondDeployReplacesTheFirstAndCanBeReadBackThoughItIsCompressed() {
        pipelines.deploy(request("p", DAILY));
        String text = "name: p\nparams: {who: world}\nsteps: {a: {script: 'true', files: [big.txt]}}";
        byte[] big = "x".repeat(300_000).getBytes(UTF_8);
        DefinitionSource source = DefinitionSource.text(text, Map.of("big.txt", big));

        DeployResult result = pipelines.deploy(
                DeployRequest.of(source).withOn(RunOptions.LOCAL).withParams(Map.of("who", "you")));

        assertThat(result.pipeline()).isEqualTo(new DeployedPipeline("p", false, null));
        DeployedDefinition deployed = pipelines.definition("p");
        assertThat(deployed.text()).isEqualTo(text);
        assertThat(deployed.options().params()).isEqualTo(Map.of("who", "you"));
        assertThat(deployed.options().files().get("big.txt")).isEqualTo(big);
    }

    @Test
    void onlyAScheduledPipelineNeedsAllOfItsParameters() {
        String required = "params: {who: {type: string}}\n";

        assertThatThrownBy(() -> pipelines.deploy(request("p", required + DAILY)))
                .isInstanceOfSatisfying(
                        InvalidRequestException.class,
                        e -> assertThat(e.problems()).isNotEmpty());
        assertThat(temporal.schedules).isEmpty();

        pipelines.deploy(request("p", required));
        assertThat(temporal.schedules).containsOnlyKeys("p");
    }

    @Test
    void pipelinesAreListedByNameUntilTheyAreUndeployed() {
        pipelines.deploy(request("orders", DAILY));
        pipelines.deploy(request("marts", ""));
        assertThat(pipelines.list())
                .containsExactly(
                        new DeployedPipeline("marts", false, null), new DeployedPipeline("orders", true, null));

        pipelines.undeploy("marts");

        assertThat(temporal.schedules).containsOnlyKeys("orders");
        assertThatThrownBy(() -> pipelines.undeploy("order"))
                .isInstanceOf(NotFoundException.class)
                .hasMessage("no pipeline 'order' is deployed; did you mean 'orders'?");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anotherApplicationsScheduleIsLeftAlone(boolean hasOnlyASummary) {
        Schedule.Builder other = Schedule.newBuilder();
        NewWorkflowExecutionInfo.Builder start = other.getActionBuilder().getStartWorkflowBuilder();
        start.getWorkflowTypeBuilder().setName("Other");
        if (hasOnlyASummary) {
            start.getUserMetadataBuilder().setSummary(Payloads.raw("summary").getPayload());
        }
        temporal.schedules.put("p", other.build());

        assertThatThrownBy(() -> pipelines.deploy(request("p", ""))).isInstanceOf(ConflictException.class);
        assertThatThrownBy(() -> pipelines.undeploy("p")).isInstanceOf(ConflictException.class);
        assertThat(pipelines.list()).isEmpty();
        assertThat(temporal.schedules).containsEntry("p", other.build());
    }

    @Test
    void aRefusalCarriesTheServersReason() {
        temporal.refusal = Status.PERMISSION_DENIED.withDescription("not for you");

        assertThatThrownBy(() -> pipelines.undeploy("p"))
                .isInstanceOf(RefusedException.class)
                .hasMessageContaining("not for you");
    }

    @Test
    void aBackfillTakesWholeDaysInTheSchedulesZone() {
        temporal.times = MIDNIGHTS;
        pipelines.deploy(request("p", DAILY));
        assertThat(pipelines.backfill(january(2, 3).asDryRun()))
                .containsExactly("p-2026-01-01T23:00:00Z", "p-2026-01-02T23:00:00Z");
        assertThat(pipelines.scheduledTimes("p", MIDNIGHTS.get(1), MIDNIGHTS.get(2)))
                .isEqualTo(MIDNIGHTS.subList(1, 3));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            description: none      | 2026-01-01 | 2026-01-02 | has no schedule to take times from
            trigger: {events: [e]} | 2026-01-01 | 2026-01-02 | can give several runs a day
            schedule: '@daily'     | 2026-01-02 | 2026-01-01 | --to is before --from
            schedule: '@monthly'   | 2026-01-08 | 2026-01-09 | the schedule has no time in that range
            schedule: '* * * * *'  | 2000-01-01 | 2026-01-01 | passes the limit of 100,000 times
            schedule: '@yearly'    | 0026-01-01 | 2026-01-01 | at most 100 years
            schedule: '@hourly'    | 2025-01-01 | 2026-01-01 | --parallel starts at most 2000 runs
            """)
    void backfillsThatAreRefused(String fields, LocalDate from, LocalDate to, String message) {
        pipelines.deploy(request("p", fields));
        assertThatThrownBy(() ->
                        pipelines.backfill(BackfillRequest.ofDays("p", from, to).inParallel()))
                .isInstanceOf(InvalidRequestException.class)
                .hasMessageContaining(message);
    }
}
