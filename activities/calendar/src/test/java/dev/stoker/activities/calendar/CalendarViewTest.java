package dev.stoker.activities.calendar;

import static dev.stoker.activities.calendar.CalendarRig.cron;
import static dev.stoker.activities.calendar.CalendarRig.day;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;
import static org.assertj.core.api.Assertions.tuple;

import dev.stoker.activities.Refused;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.model.Trigger;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.Upstream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CalendarViewTest {
    private CalendarRig rig;

    @TempDir
    Path folder;

    @BeforeEach
    void makeCalendar() {
        rig = new CalendarRig(new Store(folder));
    }

    @Test
    void everyExpectedTimeHasAStateAcrossAChangeOfTheClocks() {
        rig.deploy("p", "2026-03-27T12:00:00Z", cron("0 6 * * *", null));
        rig.record("p", "2026-03-28T05:00:00Z", DayState.Running);
        rig.record("p", "2026-03-28T05:00:00Z", DayState.Succeeded);
        rig.record("p", "2026-03-29T04:00:00Z", DayState.Failed);
        rig.change("p", "2026-03-30T12:00:00Z", cron("0 6 * * *", null), null, "paused by ann", false);
        rig.deploy("p", "2026-03-31T12:00:00Z", cron("0 6 * * *", null));

        assertThat(rig.shown("p", "2026-03-01", "2026-04-30"))
                .containsExactly(
                        "2026-03-27T05:00:00Z Missing",
                        "2026-03-28T05:00:00Z Succeeded",
                        "2026-03-29T04:00:00Z Failed",
                        "2026-03-30T04:00:00Z Missing",
                        "2026-03-31T04:00:00Z Skipped",
                        "2026-04-01T04:00:00Z Missing");
        assertThat(rig.times("p", "2026-03-31", "2026-03-31").get(0).reason()).isEqualTo("paused by ann");
    }

    @Test
    void aNewScheduleLeavesPastDaysAsTheyWereAndLosesNone() {
        rig.deploy("p", "2026-03-10T00:00:00Z", cron("0 6 * * *", "2026-03-08"));
        rig.record("p", "2026-03-08T05:00:00Z", DayState.Succeeded);
        rig.deploy("p", "2026-03-11T04:30:00Z", cron("0 5 * * *", "2026-03-08"));

        assertThat(rig.shown("p", "2026-03-01", "2026-03-12"))
                .containsExactly(
                        "2026-03-08T05:00:00Z Succeeded",
                        "2026-03-09T04:00:00Z Missing",
                        "2026-03-10T05:00:00Z Missing",
                        "2026-03-11T04:00:00Z Missing",
                        "2026-03-12T04:00:00Z Missing");
    }

    @Test
    void nothingIsExpectedAfterAnUndeployOrBeyondRetention() {
        rig.deploy("p", "2026-03-10T00:00:00Z", cron("0 6 * * *", null));
        rig.change("p", "2026-03-13T00:00:00Z", cron("0 6 * * *", null), null, null, true);
        rig.calendar.heartbeats().add(new Heartbeats.Beat("here", rig.now, Instant.parse("2026-03-12T00:00:00Z")));

        assertThat(rig.shown("p", "2026-03-01", "2026-03-31")).containsExactly("2026-03-12T05:00:00Z Missing");
    }

    @Test
    void aGuessNeverHidesARun() {
        rig.deploy("p", "2026-03-10T00:00:00Z", cron("0 6 * * *", null));
        rig.record("p", "2026-03-10T05:00:00Z", DayState.Running);
        rig.record("p", "2026-03-10T05:00:00Z", DayState.Skipped);

        assertThat(rig.shown("p", "2026-03-10", "2026-03-10")).containsExactly("2026-03-10T05:00:00Z Running");
    }

    @Test
    void aBackfillQueuesWhatItHasNotRunYetAndHoldsBackWaits() {
        rig.deploy("p", "2026-03-20T00:00:00Z", cron("0 6 * * *", null));
        rig.record("p", "2026-03-02T05:00:00Z", DayState.Succeeded);
        rig.calendar
                .backfills()
                .add(new OpenBackfill(
                        "b",
                        "p",
                        rig.now.plusMillis(1),
                        Instant.parse("2026-03-01T00:00:00Z"),
                        Instant.parse("2026-03-03T23:00:00Z"),
                        List.of()));
        rig.record("p", "2026-03-01T05:00:00Z", DayState.Succeeded);

        assertThat(rig.shown("p", "2026-03-01", "2026-03-05"))
                .containsExactly(
                        "2026-03-01T05:00:00Z Succeeded", "2026-03-02T05:00:00Z Queued", "2026-03-03T05:00:00Z Queued");
        assertThat(rig.view().succeededAt(day("p", "2026-03-02"))).isEmpty();
    }

    @Test
    void aDayIsStaleOnceWhatItWaitedForHasSucceededAgain() {
        rig.deploy("up", "2026-03-10T00:00:00Z", cron("0 6 * * *", null));
        rig.deploy("down", "2026-03-10T00:00:00Z", cron("0 6 * * *", null));
        DayEntry first = rig.record("up", "2026-03-10T05:00:00Z", DayState.Succeeded);
        DayEntry reader = rig.record(
                "down",
                "2026-03-10T05:00:00Z",
                DayState.Succeeded,
                Upstream.of(day("up", "2026-03-10"), null, first.at()));
        rig.record("up", "2026-03-10T05:00:00Z", DayState.Failed);
        assertThat(rig.shown("down", "2026-03-10", "2026-03-10")).containsExactly("2026-03-10T05:00:00Z Succeeded");

        rig.record("up", "2026-03-10T05:00:00Z", DayState.Succeeded);
        assertThat(rig.times("down", "2026-03-10", "2026-03-10"))
                .extracting(CalendarTime::state, CalendarTime::reason)
                .containsExactly(tuple(DayState.Stale, "up for 2026-03-10 has succeeded again since"));
        assertThat(rig.calendar.days().readersOf(day("up", "2026-03-10"))).containsExactly(reader.slot());
    }

    @Test
    void onlyAnEventThatReplacesTheOneTakenMakesADayStale() {
        rig.deploy("down", "2026-03-10T00:00:00Z", cron("0 6 * * *", null));
        Event taken = rig.emit("e", Map.of("date", "2026-03-10"), day("up", "2026-03-10"));
        DayEntry entry = rig.record("down", "2026-03-10T05:00:00Z", DayState.Succeeded, Upstream.of(taken, Map.of()));
        rig.emit("e", Map.of("date", "2026-03-11"), day("up", "2026-03-11"));
        rig.emit("e", taken.values(), null);
        assertThat(rig.view().staleReason(entry)).isEmpty();

        rig.emit("e", taken.values(), taken.source());
        assertThat(rig.view().staleReason(entry)).contains("the event e has come again since");
    }

    @Test
    void aTriggeredDayThatNeverRanSaysWhatItLacks() {
        rig.change(
                "t",
                "2026-03-31T00:00:00Z",
                null,
                new Trigger(List.of("a", "b"), List.of(), List.of("date")),
                null,
                false);
        rig.emit("a", Map.of("date", "2026-03-31"), null);

        assertThat(rig.times("t", "2026-03-01", "2026-04-30"))
                .extracting(CalendarTime::state, CalendarTime::reason)
                .containsExactly(tuple(DayState.Missing, "its trigger lacks b"));
    }

    @Test
    void aDamagedEntryIsAnErrorAndNotAMissingDay() throws IOException {
        rig.deploy("p", "2026-03-10T00:00:00Z", cron("0 6 * * *", null));
        DayEntry entry = rig.record("p", "2026-03-10T05:00:00Z", DayState.Succeeded);
        Files.writeString(folder.resolve("v1/calendar/days/default/" + EntryFile.keyOf(entry) + ".json"), "{");

        assertThatThrownBy(() -> rig.shown("p", "2026-03-10", "2026-03-10"))
                .isInstanceOf(Refused.class)
                .hasMessageContaining("is damaged");
    }

    @ParameterizedTest
    @ValueSource(strings = {"a.json", "Zürich orders", "../x", "a_b"})
    void anyNameCanHaveACalendar(String name) {
        rig.deploy(name, "2026-03-10T00:00:00Z", cron("0 6 * * *", null));
        rig.record(name, "2026-03-10T05:00:00Z", DayState.Succeeded);

        assertThat(rig.calendar.deployments().current())
                .extracting(Deployment::pipeline)
                .containsExactly(name);
        assertThat(rig.shown(name, "2026-03-01", "2026-03-10")).containsExactly("2026-03-10T05:00:00Z Succeeded");
    }

    @Test
    void aNamespaceIsServedOnlyItsOwnCalendar() {
        rig.deploy("p", "2026-03-10T00:00:00Z", cron("0 6 * * *", null));
        List<String> own = List.of(
                "calendar/days/default/p/2026-03/1/x.json",
                "calendar/deploys/default/p/1.json",
                "calendar/events/default/team/e/all/x.json");

        assertThat(own)
                .allMatch(new CalendarShares(rig.calendar.store(), "team"))
                .noneMatch(new CalendarShares(rig.calendar.store(), "other"));
        assertThat(List.of(
                        "calendar/waits/default/p/x.json",
                        "calendar/events/default/_days/p/all/x.json",
                        "calendar/days/default/q/x.json"))
                .noneMatch(new CalendarShares(rig.calendar.store(), "team"));
    }
}
