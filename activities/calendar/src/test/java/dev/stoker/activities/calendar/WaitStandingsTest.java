package dev.stoker.activities.calendar;

import static dev.stoker.activities.calendar.CalendarRig.cron;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.store.Store;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.Slot;
import dev.stoker.workflows.state.Standing;
import dev.stoker.workflows.state.Upstream;
import dev.stoker.workflows.state.WaitSpec;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WaitStandingsTest {
    private CalendarRig rig;

    @BeforeEach
    void makeCalendar(@TempDir Path folder) {
        rig = new CalendarRig(new Store(folder));
    }

    private Standing days(String... dates) {
        return rig.look(
                null,
                WaitSpec.ofDays(
                        "w", "orders", Stream.of(dates).map(LocalDate::parse).toList()));
    }

    private Standing previous(String time) {
        return rig.look(Slot.of("orders", Instant.parse(time), CalendarRig.PARIS), WaitSpec.ofPrevious("w"));
    }

    @Test
    void aWaitSaysHowItsFirstUnmetDayStands() {
        assertThat(days("2026-03-09").message()).isEqualTo("orders is not deployed");
        rig.deploy("orders", "2026-03-01T00:00:00Z", cron("0 6 * * MON-FRI", null));
        assertThat(days("2026-03-08").message()).isEqualTo("orders for 2026-03-08 is not on its schedule");
        assertThat(days("2026-03-09").message()).isEqualTo("orders for 2026-03-09 has not run yet");
        rig.record("orders", "2026-03-06T05:00:00Z", DayState.Succeeded);
        rig.record("orders", "2026-03-09T05:00:00Z", DayState.Failed);
        assertThat(days("2026-03-06", "2026-03-09").message()).isEqualTo("orders for 2026-03-09 failed");

        DayEntry mended = rig.record("orders", "2026-03-09T05:00:00Z", DayState.Succeeded);
        assertThat(days("2026-03-06", "2026-03-09").verdict()).isEqualTo(Standing.Verdict.MET);
        assertThat(days("2026-03-09").upstream()).extracting(Upstream::at).containsExactly(mended.at());
    }

    @Test
    void aDayNeedsAllItsTimesEvenThoseToCome() {
        rig.deploy("orders", "2026-03-01T00:00:00Z", cron("0 6,18 * * *", null));
        rig.record("orders", "2026-04-01T04:00:00Z", DayState.Succeeded);

        assertThat(days("2026-04-01").message()).isEqualTo("orders for 2026-04-01 has not run all its times yet");
        assertThat(rig.look(null, WaitSpec.ofTime("w", "orders", Instant.parse("2026-04-01T04:00:00Z")))
                        .verdict())
                .isEqualTo(Standing.Verdict.MET);
    }

    @Test
    void theFirstRunOwesNoEarlierOneAndEachLaterDoes() {
        rig.deploy("orders", "2026-03-06T12:00:00Z", cron("0 6 * * MON-FRI", null));
        assertThat(previous("2026-03-09T05:00:00Z").verdict()).isEqualTo(Standing.Verdict.MET);
        assertThat(previous("2026-03-10T05:00:00Z").message()).isEqualTo("orders for 2026-03-09T06:00 has not run yet");

        rig.deploy("orders", "2026-03-06T13:00:00Z", cron("0 6 * * MON-FRI", "2026-03-06"));
        assertThat(previous("2026-03-06T05:00:00Z").verdict()).isEqualTo(Standing.Verdict.MET);
        assertThat(previous("2026-03-09T05:00:00Z").message()).isEqualTo("orders for 2026-03-06T06:00 has not run yet");
    }

    @Test
    void anEventWaitTakesTheNewestMatchOfItsOwnNamespace() {
        WaitSpec spec = WaitSpec.ofEvent("w", "rates", Map.of("date", "2026-03-09", "of", "usd"));
        rig.emit("rates", Map.of("date", "2026-03-09", "of", "gbp"), null);
        rig.calendar.events().add("other", new Event("rates", spec.match(), rig.now, null));
        assertThat(rig.look(null, spec).message())
                .isEqualTo("the event rates with date=2026-03-09, of=usd has not come");

        for (String rate : List.of("1", "2", "1")) {
            rig.emit("rates", Map.of("date", "2026-03-09", "of", "usd", "rate", rate), null);
        }
        assertThat(rig.look(null, spec).outputs())
                .as("the third is a repeat of the first")
                .containsEntry("rate", "2");
    }
}
