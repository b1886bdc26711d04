package dev.stoker.activities.calendar;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.Unavailable;
import dev.stoker.activities.retention.Retention;
import dev.stoker.activities.store.Remote;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.store.StoreAddress;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.Slot;
import dev.stoker.workflows.state.Upstream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two machines that share a remote store, each with its own folder of copies. */
class RemoteCalendarTest {
    private final NavigableMap<String, byte[]> objects = new ConcurrentSkipListMap<>();
    private volatile boolean down;
    private int putsLeft = Integer.MAX_VALUE;

    @TempDir
    Path folder;

    private final Remote remote = new Remote() {
        @Override
        public List<Entry> list(String prefix) {
            requireUp();
            return objects.entrySet().stream()
                    .filter(each -> each.getKey().startsWith(prefix))
                    .map(each -> new Entry(each.getKey(), each.getValue().length, Instant.EPOCH))
                    .toList();
        }

        @Override
        public void get(String key, Path target) throws IOException {
            requireUp();
            if (!objects.containsKey(key)) {
                throw new NoSuchFileException(key);
            }
            Files.write(target, objects.get(key));
        }

        @Override
        public void put(String key, Path source) throws IOException {
            requireUp();
            if (putsLeft-- <= 0) {
                throw new Unavailable("the call has timed out");
            }
            objects.put(key, Files.readAllBytes(source));
        }

        @Override
        public void delete(String key) {
            objects.remove(key);
        }

        @Override
        public void close() {}
    };

    private void requireUp() {
        if (down) {
            throw new Unavailable("the bucket is down");
        }
    }

    private CalendarRig machine(String name) {
        return new CalendarRig(new StoreAddress("s3://bucket")
                .openCopy(Map.of("HOME", folder.resolve(name).toString()), "", remote));
    }

    @Test
    void oneSeesWhatTheOtherWroteAndRemoved() {
        CalendarRig writer = machine("writer");
        CalendarRig reader = machine("reader");
        writer.deploy("p", "2026-03-10T00:00:00Z", CalendarRig.cron("0 6 * * *", null));
        writer.record("p", "2026-03-10T05:00:00Z", DayState.Succeeded);
        writer.record("p", "2026-03-11T05:00:00Z", DayState.Failed);
        OpenBackfill backfill = new OpenBackfill(
                "b", "p", writer.now.plusSeconds(1), Instant.EPOCH, writer.now, List.of(DayState.Failed));
        writer.calendar.backfills().add(backfill);
        assertThat(reader.shown("p", "2026-03-01", "2026-03-11"))
                .containsExactly("2026-03-10T05:00:00Z Succeeded", "2026-03-11T05:00:00Z Queued");

        writer.calendar.backfills().remove(backfill);
        assertThat(reader.shown("p", "2026-03-11", "2026-03-11")).containsExactly("2026-03-11T05:00:00Z Failed");
    }

    @Test
    void anOutageIsNeverTakenForAnEmptyCalendarOrAWrite() {
        CalendarRig rig = machine("one");
        down = true;
        assertThatThrownBy(() -> rig.calendar.deployments().current()).isInstanceOf(Unavailable.class);
        assertThatThrownBy(() -> rig.calendar.fired().add("p", "key")).isInstanceOf(Unavailable.class);

        down = false;
        assertThat(rig.calendar.fired().has("p", "key")).isFalse();
    }

    @Test
    void retentionRemovesOldDaysAndKeepsDeploys() throws IOException {
        CalendarRig rig = machine("one");
        rig.deploy("p", "2026-03-10T00:00:00Z", CalendarRig.cron("0 6 * * *", null));
        rig.record("p", "2026-03-10T05:00:00Z", DayState.Succeeded);

        Retention.prune(rig.calendar.store(), Optional.empty(), Instant.EPOCH.plus(Duration.ofDays(399)));
        assertThat(objects).hasSize(2);
        Retention.prune(rig.calendar.store(), Optional.empty(), Instant.EPOCH.plus(Duration.ofDays(401)));
        assertThat(objects.keySet()).singleElement().asString().startsWith("calendar/deploys/");
    }

    @Test
    void aRecordTooLargeForOneCallGoesOnWhereTheLastCallStopped() {
        CalendarRig rig = machine("one");
        List<Event> events = IntStream.range(0, 3)
                .mapToObj(n -> new Event("e", Map.of("n", "" + n), rig.now, CalendarRig.day("p", "2026-03-10")))
                .toList();
        List<Upstream> upstream = IntStream.range(0, 5)
                .mapToObj(n -> Upstream.of(new PipelineDay("q", LocalDate.EPOCH.plusDays(n)), null, rig.now))
                .toList();
        Slot slot = Slot.of("p", rig.now, CalendarRig.PARIS);
        Runnable recording = () -> {
            putsLeft = 4;
            events.forEach(event -> rig.calendar.events().add("team", event));
            rig.calendar.days().add(new DayEntry(slot, DayState.Succeeded, rig.now, "r", null, null, upstream));
        };

        assertThatThrownBy(recording::run).isInstanceOf(Unavailable.class);
        assertThatThrownBy(recording::run).isInstanceOf(Unavailable.class);
        recording.run();
        assertThat(objects).hasSize(12);
    }

    @Test
    void copiesOfWhatAnotherMachineHasRemovedDoNotPileUp() throws IOException {
        CalendarRig writer = machine("writer");
        CalendarRig reader = machine("reader");
        writer.calendar.heartbeats().add(new Heartbeats.Beat("here", writer.now, Instant.EPOCH));
        writer.calendar.backfills().add(new OpenBackfill("b", "p", writer.now, writer.now, writer.now, List.of()));
        assertThat(reader.calendar.heartbeats().last("here")).isPresent();
        assertThat(reader.calendar.backfills().all()).hasSize(1);

        Store copies = reader.calendar.store();
        Retention.prune(copies, Optional.empty(), Instant.now().plus(Duration.ofDays(8)));
        assertThat(copies.entries(copies.root())).noneMatch(file -> file.key().startsWith("calendar/"));
        assertThat(objects).hasSize(2);
    }
}
