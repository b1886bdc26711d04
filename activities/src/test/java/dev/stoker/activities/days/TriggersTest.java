package dev.stoker.activities.days;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.EventRecords;
import dev.stoker.activities.calendar.OpenBackfill;
import dev.stoker.definitions.model.Trigger;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.Slot;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TriggersTest {
    private static final Trigger BY_DATE = new Trigger(List.of("a", "b"), List.of(), List.of("date"));
    private static final Map<String, String> DAY = Map.of("date", "2026-03-01");

    private DaysRig rig;

    @BeforeEach
    void makeRig(@TempDir Path folder) {
        rig = new DaysRig(folder);
    }

    /** Workers die before and after starts, and Temporal forgets its ids between events. */
    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4, 5})
    void eventsInAnyOrderWithRepeatsGiveOneRunForEachCompleteKey(long seed) {
        Random random = new Random(seed);
        List<String> names = List.of("a", "b", "c");
        Deployment deployment = rig.deploy("t", null, new Trigger(names, List.of(), List.of("date", "region")), null);
        List<Map.Entry<String, Map<String, String>>> events = new ArrayList<>();
        List<Map<String, String>> complete = new ArrayList<>();
        for (int i = 0; i < 16; i++) {
            Map<String, String> key = Map.of("date", "2026-03-0" + (1 + i / 2), "region", i % 2 == 0 ? "a b" : "a-b");
            List<String> sent =
                    names.stream().filter(name -> random.nextInt(5) > 0).toList();
            if (sent.equals(names)) {
                complete.add(key);
            }
            for (String name : sent) {
                for (int repeats = random.nextInt(3); repeats >= 0; repeats--) {
                    Map<String, String> values = new HashMap<>(key);
                    values.put("rows", String.valueOf(random.nextInt(2)));
                    events.add(Map.entry(name, values));
                }
            }
        }
        Collections.shuffle(events, random);
        rig.aroundStart = () -> {
            if (random.nextInt(3) == 0) {
                throw new Unavailable("the worker died");
            }
        };

        for (var each : events) {
            List<Event> event = List.of(new Event(each.getKey(), each.getValue(), rig.tick(), null));
            Throwable failure;
            do {
                failure = catchThrowable(() -> rig.recorder.events(EventRecords.LOCAL, event));
            } while (failure instanceof Unavailable);
            assertThat(failure).isNull();
            rig.knownIds.clear();
        }
        rig.recorder.triggers().catchUp(deployment, Instant.EPOCH);

        assertThat(complete).isNotEmpty().hasSizeLessThan(16);
        assertThat(rig.started).extracting(Slot::key).containsExactlyInAnyOrderElementsOf(complete);
        assertThat(rig.started)
                .allMatch(slot -> slot.date().toString().equals(slot.key().get("date")))
                .extracting(Slot::runId)
                .doesNotHaveDuplicates();
    }

    @Test
    void whatCameDuringAPauseShowsAsSkippedAndRunsOnResume() {
        rig.deploy("t", null, BY_DATE, "paused by ann");
        rig.emit("a", DAY);
        rig.emit("b", DAY);
        assertThat(rig.started).isEmpty();
        assertThat(rig.states("t", "2026-03-01")).containsExactly(DayState.Skipped);

        rig.now = rig.now.plus(Duration.ofDays(9));
        Deployment resumed = rig.deploy("t", null, BY_DATE, null);
        rig.recorder.triggers().catchUp(resumed, rig.now.minusSeconds(60));
        assertThat(rig.started).extracting(Slot::runId).containsExactly("t-2026-03-01T00:00:00Z");
    }

    @Test
    void aKeyThatWasCompleteBeforeTheDeployStartsNothing() {
        rig.emit("a", DAY);
        rig.emit("b", DAY);
        rig.emit("a", Map.of("date", "2026-03-02"));
        rig.recorder.triggers().catchUp(rig.deploy("t", null, BY_DATE, null), Instant.EPOCH);
        rig.emit("b", Map.of("date", "2026-03-02"));

        assertThat(rig.started).extracting(Slot::runId).containsExactly("t-2026-03-02T00:00:00Z");
    }

    @Test
    void withNoKeyEachDistinctEventStartsARun() {
        rig.deploy("t", null, new Trigger(List.of("a"), List.of(), List.of()), null);
        Stream.<Map<String, String>>of(
                        Map.of(), Map.of("n", "1"), Map.of("n", "1", "m", "2"), Map.of("n", "1"), Map.of())
                .forEach(values -> rig.emit("a", values));

        assertThat(rig.started).hasSize(3);
    }

    @Test
    void theEmitterHearsOfAnEventThatCannotBeJoined() {
        rig.deploy("t", null, BY_DATE, null);
        assertThat(rig.emit("a", Map.of("day", "1")))
                .singleElement()
                .asString()
                .contains("cannot trigger t", "joins by: date");
    }

    @Test
    void pipelinesTriggerOnceWhenAllTheirTimesOfADateHaveSucceeded() {
        rig.deploy("x", DaysRig.cron("0 6,18 * * *", "skip"), null, null);
        rig.deploy("y", DaysRig.cron("0 6 * * *", "skip"), null, null);
        rig.deploy("t", null, new Trigger(List.of(), List.of("x", "y"), List.of()), null);
        rig.record("y", "2026-02-01T06:00:00Z", DayState.Succeeded);
        rig.record("x", "2026-02-01T18:00:00Z", DayState.Succeeded);
        rig.record("x", "2026-02-01T06:00:00Z", DayState.Failed);
        assertThat(rig.started).isEmpty();

        rig.record("x", "2026-02-01T06:00:00Z", DayState.Succeeded);
        rig.knownIds.clear();
        rig.record("y", "2026-02-01T06:00:00Z", DayState.Succeeded);
        assertThat(rig.started).extracting(Slot::runId).containsExactly("t-2026-02-01T00:00:00Z");
    }

    /** An event is older than the pause if it waited for a worker, or if the pause was made with temporal and seen late. */
    @Test
    void aKeyThatAPauseHeldRunsOnResumeHoweverOldItsEvents() {
        rig.deploy("t", null, BY_DATE, null);
        List<Event> events = List.of(new Event("a", DAY, rig.tick(), null), new Event("b", DAY, rig.now, null));
        Deployment paused = rig.deploy("t", null, BY_DATE, "paused by ann");
        rig.recorder.events(EventRecords.LOCAL, events);
        catchUpADayLater(paused);
        assertThat(rig.started).isEmpty();

        catchUpADayLater(rig.deploy("t", null, BY_DATE, null));
        assertThat(rig.started).extracting(Slot::runId).containsExactly("t-2026-03-01T00:00:00Z");
    }

    @Test
    void aKeyThatWasHeldForAnotherTriggerStartsNothing() {
        Trigger byRegion = new Trigger(List.of("a"), List.of(), List.of("region"));
        rig.deploy("t", null, byRegion, "paused by ann");
        rig.emit("a", Map.of("region", "north"));

        catchUpADayLater(rig.deploy("t", null, new Trigger(List.of(), List.of("x"), List.of()), null));
        assertThat(rig.started).isEmpty();
    }

    @Test
    void aStartThatWasRefusedIsTriedAgainHoweverOldItsEvents() {
        Deployment deployment = rig.deploy("t", null, BY_DATE, null);
        rig.aroundStart = () -> {
            throw new Refused("the store lacks its version");
        };
        rig.emit("a", DAY);
        assertThat(rig.emit("b", DAY)).singleElement().asString().contains("could not be triggered yet");

        rig.aroundStart = () -> {};
        catchUpADayLater(deployment);
        assertThat(rig.started).hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aDayThatOnlyABackfillKeptOpenTriggersOnceThatIsCancelled(boolean backfillFirst) {
        rig.deploy("x", DaysRig.cron("0 6,18 * * *", "skip"), null, null);
        rig.deploy("y", DaysRig.cron("0 6 * * *", "skip"), null, null);
        Deployment deployment = rig.deploy("t", null, new Trigger(List.of(), List.of("x", "y"), List.of()), null);
        rig.record("x", "2026-02-01T18:00:00Z", DayState.Succeeded);
        rig.record(backfillFirst ? "y" : "x", "2026-02-01T06:00:00Z", DayState.Succeeded);
        OpenBackfill backfill = new OpenBackfill("b", "x", rig.tick(), Instant.EPOCH, rig.now, List.of());
        rig.calendar.backfills().add(backfill);
        rig.record(backfillFirst ? "x" : "y", "2026-02-01T06:00:00Z", DayState.Succeeded);
        catchUpADayLater(deployment);
        assertThat(rig.started).isEmpty();

        rig.calendar.backfills().remove(backfill);
        catchUpADayLater(deployment);
        assertThat(rig.started).extracting(Slot::runId).containsExactly("t-2026-02-01T00:00:00Z");
    }

    private void catchUpADayLater(Deployment deployment) {
        rig.now = rig.now.plus(Duration.ofDays(1));
        rig.recorder.triggers().catchUp(deployment, rig.now.minusSeconds(60));
    }

    @Test
    void whoeverRepeatsAnEventIsToldThatTheNewerOneStillHolds() {
        Map<String, String> first = Map.of("date", "2026-03-09", "cents", "1250");
        assertThat(rig.emit("ledger", first)).isEmpty();
        assertThat(rig.emit("ledger", Map.of("date", "2026-03-09", "cents", "1300")))
                .isEmpty();

        assertThat(rig.emit("ledger", first)).singleElement().asString().contains("changes nothing");
        assertThat(rig.calendar
                        .events()
                        .newest(EventRecords.LOCAL, "ledger", Map.of())
                        .orElseThrow()
                        .values())
                .containsEntry("cents", "1300");
    }

    @Test
    void aKeyThatAPauseHeldOutlastsAnUndeploy() {
        Deployment paused = rig.deploy("t", null, BY_DATE, "paused by ann");
        rig.emit("a", DAY);
        rig.emit("b", DAY);
        rig.calendar
                .deployments()
                .add(new Deployment("t", rig.tick(), "here", true, null, paused.release(), paused.settings()));

        catchUpADayLater(rig.deploy("t", null, BY_DATE, null));
        assertThat(rig.started).extracting(Slot::runId).containsExactly("t-2026-03-01T00:00:00Z");
    }
}
