package dev.stoker.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.model.Schedule;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Slot;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Waits, dates and the calendar with no server. */
@Timeout(300)
class DaysAndWaitsTest {
    private Cli cli;

    @BeforeEach
    void makeCli(@TempDir Path folder) {
        cli = new Cli(folder);
    }

    @Test
    void aRunWaitsForAFileATimeAndAnEventFromAnotherTerminal() {
        assertThat(cli.stoker("emit", "early", "n=1").code()).isZero();
        CompletableFuture<Cli.Result> run = cli.runInBackground("""
    steps:
      early: {wait: {event: early}}
      rates: {wait: {event: rates, match: {of: usd}}}
      landed: {wait: {file: "%s/*.done", every: 1s}}
      settle: {wait: {for: 10ms}}
    """.formatted(cli.folder));
        await().atMost(Duration.ofMinutes(2))
                .untilAsserted(() -> assertThat(cli.stoker("status", "r").out())
                        .contains("the event rates with of=usd has not come", "nothing matches"));

        cli.stoker("emit", "rates", "of=usd", "rate=1=2");
        String file = cli.file("x.done", "");

        assertThat(run.join().status().steps())
                .map(StepStatus::outputs)
                .containsExactly(Map.of("n", "1"), Map.of("of", "usd", "rate", "1=2"), Map.of("path", file), Map.of());
        assertThat(run.join().code()).isZero();
    }

    @Test
    void aRunForADateHasItsScheduledTimeAndCannotWaitForAPipeline() {
        String yaml = "schedule: {cron: '30 6 * * *', timeZone: Europe/Paris}\nsteps: {up: {wait: {pipeline: orders}}}";
        RunStatus run = cli.run(yaml, "--date", "2026-03-29", "--json").status();

        assertThat(run.time()).isEqualTo("2026-03-29T04:30:00Z");
        assertThat(run.steps().get(0).message()).contains("needs a Temporal server");
        assertThat(cli.run(yaml, "--date", "2026-02-30"))
                .matches(result -> result.code() == 2 && result.err().contains("--date"));
    }

    @ParameterizedTest
    @CsvSource({
        "emit e n, KEY=VALUE",
        "emit e n=1 n=2, twice",
        "emit e date=soon, not a date",
        "calendar --from x, --from",
        "calendar nope, no calendar of 'nope'"
    })
    void badInputIsRefusedByName(String command, String message) {
        Cli.Result result = cli.stoker(command.split(" "));
        assertThat(result.code()).isEqualTo(2);
        assertThat(result.err()).contains(message);
    }

    @Test
    void theCalendarIsShownAsATableAGridAndJson() {
        CalendarStore calendar = new CalendarStore(Store.fromEnvironment(cli.env), "default");
        Instant deployed = Instant.parse("2026-03-01T00:00:00Z");
        ZoneId paris = ZoneId.of("Europe/Paris");
        Schedule schedule = new Schedule("0 6 * * *", paris, "skip", Duration.ofDays(1), false, null, false, null);
        calendar.deployments()
                .add(new Deployment(
                        "marts",
                        deployed,
                        "i",
                        false,
                        null,
                        new Deployment.Release("v", deployed, null, null),
                        new Deployment.Settings(schedule, null, List.of(), "local", null, "q")));
        calendar.days()
                .add(DayEntry.of(
                        Slot.of("marts", Instant.parse("2026-03-01T05:00:00Z"), paris),
                        DayState.Succeeded,
                        deployed,
                        "one",
                        null));
        calendar.days()
                .add(DayEntry.of(
                        Slot.of("marts", Instant.parse("2026-03-03T05:00:00Z"), paris),
                        DayState.Failed,
                        deployed,
                        "three",
                        "load \u001b]0;x"));

        Cli.Result one = cli.stoker("calendar", "marts", "--to", "2026-03-03");
        assertThat(one.out())
                .containsPattern("2026-03-03 +06:00 +Failed +three +load")
                .doesNotContain("\u001b");
        assertThat(one.err()).contains("may be out of date");
        assertThat(cli.stoker("calendar", "--from", "2026-03-01", "--to", "2026-03-03")
                        .out())
                .containsPattern("marts +\\.MF\n")
                .containsPattern("marts +2026-03-03 +Failed");
        assertThat(Json.read(
                                cli.stoker("calendar", "marts", "--to", "2026-03-01", "--json")
                                        .out(),
                                JsonNode.class)
                        .get("times"))
                .hasToString(
                        "[{\"date\":\"2026-03-01\",\"time\":\"2026-03-01T05:00:00Z\",\"state\":\"Succeeded\",\"run\":\"one\"}]");
    }
}
