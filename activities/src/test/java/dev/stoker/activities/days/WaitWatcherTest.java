package dev.stoker.activities.days;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.calendar.EventRecords;
import dev.stoker.activities.calendar.WaitNotes;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.RunRef;
import dev.stoker.workflows.state.Standing;
import dev.stoker.workflows.state.WaitSpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The test makes each tick itself, so no watcher is started. */
class WaitWatcherTest {
    private static final Duration NOTES = Duration.ofSeconds(30);
    private static final Duration SWEEP = Duration.ofMinutes(5);
    private static final Duration EVERY = Duration.ofSeconds(10);
    private static final WaitSpec EVENT = WaitSpec.ofEvent("step", "ready", Map.of());

    private final Set<String> closed = new HashSet<>();
    private final List<WaitWatcher> watchers = new ArrayList<>();
    private DaysRig rig;
    private WaitWatcher watcher;
    private Path file;
    private WaitSpec forFile;

    @BeforeEach
    void makeRig(@TempDir Path folder) {
        rig = new DaysRig(folder.resolve("store"));
        watcher = watcherOf("stoker", true);
        file = folder.resolve("landed");
        forFile = WaitSpec.ofFile("step", file.toString(), EVERY);
    }

    @AfterEach
    void closeWatchers() {
        watchers.forEach(WaitWatcher::close);
    }

    private WaitWatcher watcherOf(String queue, boolean whenIdle) {
        WaitWatcher made = new WaitWatcher(
                rig.recorder.waker(),
                queue,
                new WaitWatcher.Pace(NOTES, SWEEP, whenIdle),
                run -> closed.contains(run.id()),
                rig.recorder.clock());
        watchers.add(made);
        return made;
    }

    private void beginWait(String id, WaitSpec spec) {
        assertThat(new CalendarActivitiesImpl(rig.recorder, watcher, true)
                        .look(new RunRef(id, id, "p", "local", null), null, List.of(spec)))
                .extracting(Standing::verdict)
                .containsExactly(Standing.Verdict.WAITING);
    }

    private void tickAfter(Duration time, WaitWatcher which) {
        rig.now = rig.now.plus(time);
        which.tick();
    }

    private List<String> notes() {
        return rig.recorder.waker().notes().keys();
    }

    /** As a worker leaves it that dies before it can send {@code wake}. */
    private void storeEventOnly() {
        rig.calendar.events().add(EventRecords.LOCAL, new Event("ready", Map.of(), rig.now, null));
    }

    @Test
    void aFileIsLookedForOncePerPeriodAndWakesItsRunOnce() throws IOException {
        beginWait("run", forFile);
        tickAfter(EVERY, watcher);
        Files.createFile(file);
        tickAfter(EVERY.minusSeconds(1), watcher);
        assertThat(rig.woken).isEmpty();

        tickAfter(Duration.ofSeconds(1), watcher);
        tickAfter(SWEEP, watcher);
        assertThat(rig.woken).containsExactly("run");
        assertThat(notes()).isEmpty();
    }

    @Test
    void onlyAWorkerOfTheSameQueueTakesOverAWaitForAFile() throws IOException {
        beginWait("run", forFile);
        Files.createFile(file);

        tickAfter(SWEEP, watcherOf("other", true));
        assertThat(rig.woken).isEmpty();
        tickAfter(SWEEP, watcherOf("stoker", true));
        tickAfter(SWEEP, watcher);
        assertThat(rig.woken).containsExactly("run");
    }

    @Test
    void aSweepFindsAChangeThatNobodyAnnounced() {
        beginWait("run", EVENT);
        tickAfter(SWEEP, watcher);
        storeEventOnly();
        tickAfter(NOTES, watcher);
        assertThat(rig.woken).isEmpty();

        tickAfter(SWEEP, watcher);
        assertThat(rig.woken).containsExactly("run");
    }

    @Test
    void anAnnouncedChangeDoesNotWakeTheRunAgain() {
        beginWait("run", EVENT);
        rig.emit("ready", Map.of());
        tickAfter(SWEEP, watcher);

        assertThat(rig.woken).containsExactly("run");
    }

    @Test
    void aSignalThatFailsIsSentAgainAndHoldsUpNoOther() {
        beginWait("first", EVENT);
        beginWait("second", EVENT);
        storeEventOnly();
        rig.unreachable.add("first");
        tickAfter(SWEEP, watcher);
        assertThat(rig.woken).containsExactly("second");

        rig.unreachable.clear();
        tickAfter(SWEEP, watcher);
        assertThat(rig.woken).containsExactly("second", "first");
    }

    @Test
    void notesThatNoRunRenewsAreRemoved() {
        beginWait("event", EVENT);
        beginWait("file", forFile);
        tickAfter(WaitNotes.LIFETIME, watcher);
        assertThat(notes()).hasSize(2);

        tickAfter(SWEEP, watcher);
        assertThat(notes()).isEmpty();
        assertThat(rig.woken).isEmpty();
    }

    @Test
    void theFileOfAClosedRunIsSoonLeftAlone() {
        beginWait("closed", forFile);
        beginWait("open", forFile);
        closed.add("closed");
        for (int look = 0; look < 300; look++) {
            tickAfter(EVERY, watcher);
        }

        assertThat(rig.recorder.waker().notes().about(Waker.FILES))
                .extracting(note -> note.run().id())
                .containsExactly("open");
    }

    @Test
    void aWorkerOfItsOwnDoesNotReadTheStoreWhileItHasNoWait() {
        WaitWatcher idle = watcherOf("private", false);
        idle.tick();
        beginWait("run", EVENT);
        storeEventOnly();
        tickAfter(SWEEP, idle);

        assertThat(rig.woken).isEmpty();
    }
}
