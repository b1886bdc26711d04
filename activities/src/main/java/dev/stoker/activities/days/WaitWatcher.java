package dev.stoker.activities.days;

import com.google.common.base.Suppliers;
import dev.stoker.activities.calendar.WaitNotes;
import dev.stoker.activities.calendar.WaitStandings;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.state.RunRef;
import dev.stoker.workflows.state.Slot;
import dev.stoker.workflows.state.WaitSpec;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Looks at the waits of one task queue's runs from outside those runs, so that looking adds nothing to their histories. It polls for
 * files, and finds any change of a day or an event whose announcement was lost.
 */
public final class WaitWatcher implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(WaitWatcher.class);
    private static final Duration TICK = Duration.ofMillis(250);

    /** After this many looks at a file, the watcher asks whether its run is still open. */
    private static final int LOOKS_BETWEEN_CHECKS = 300;

    /**
     * How often to look.
     *
     * @param notes at the store's list of notes, which has those that other workers wrote
     * @param sweep at the waits for days and events
     * @param whenIdle whether to read that list even while this worker knows of no wait
     */
    public record Pace(Duration notes, Duration sweep, boolean whenIdle) {}

    private static final class Watched {
        final WaitNotes.Note note;
        Instant lookedAt;
        int looks;

        Watched(WaitNotes.Note note) {
            this.note = note;
            this.lookedAt = note.at();
        }
    }

    private final Waker waker;
    private final String queue;
    private final Pace pace;
    private final Predicate<RunRef> isClosed;
    private final Clock clock;
    private final Map<String, Watched> watched = new ConcurrentHashMap<>();
    private final ScheduledExecutorService scheduler = Threads.scheduler("waits", 1);
    private Instant listedAt = Instant.EPOCH;
    private Instant sweptAt = Instant.EPOCH;

    public WaitWatcher(Waker waker, String queue, Pace pace, Predicate<RunRef> isClosed, Clock clock) {
        this.waker = waker;
        this.queue = queue;
        this.pace = pace;
        this.isClosed = isClosed;
        this.clock = clock;
    }

    public void start() {
        Threads.repeat(scheduler, TICK, this::tick);
    }

    /** Keeps a note of a wait that is not met. */
    void add(RunRef run, @Nullable Slot slot, WaitSpec spec, WaitStandings.Found found) {
        WaitNotes.Note note = new WaitNotes.Note(
                found.subject(), run, slot, spec, queue, found.standing().message(), clock.instant());
        waker.notes().add(note);
        watched.put(waker.notes().keyOf(note), new Watched(note));
    }

    void tick() {
        Instant now = clock.instant();
        boolean mayHaveNotes = pace.whenIdle() || listedAt.equals(Instant.EPOCH) || !watched.isEmpty();
        boolean sweeps = false;
        if (mayHaveNotes && !now.isBefore(listedAt.plus(pace.notes()))) {
            listedAt = now;
            attempt("read the notes of waiting runs", this::readNotes);
            sweeps = !now.isBefore(sweptAt.plus(pace.sweep()));
            sweptAt = sweeps ? now : sweptAt;
        }
        Supplier<Waker.Pass> pass = Suppliers.memoize(waker::pass);
        for (Map.Entry<String, Watched> entry : watched.entrySet()) {
            Watched wait = entry.getValue();
            Duration every = wait.note.spec().every();
            if (every == null ? sweeps : wait.note.queue().equals(queue) && !now.isBefore(wait.lookedAt.plus(every))) {
                wait.lookedAt = now;
                attempt("look at a wait of " + wait.note.run().id(), () -> look(entry.getKey(), wait, pass.get(), now));
            }
        }
    }

    private void readNotes() {
        // A note that this worker adds during the listing may be missing from it.
        Set<String> gone = new HashSet<>(watched.keySet());
        for (String key : waker.notes().keys()) {
            if (!gone.remove(key)) {
                attempt(
                        "read a waiting run's note",
                        () -> waker.notes().read(key).ifPresent(note -> watched.putIfAbsent(key, new Watched(note))));
            }
        }
        watched.keySet().removeAll(gone);
    }

    private void look(String key, Watched wait, Waker.Pass pass, Instant now) {
        wait.looks++;
        boolean isLeftover = now.isAfter(wait.note.at().plus(WaitNotes.LIFETIME))
                || (wait.note.spec().file() != null
                        && wait.looks % LOOKS_BETWEEN_CHECKS == 0
                        && isClosed.test(wait.note.run()));
        if (isLeftover) {
            waker.notes().remove(wait.note);
        }
        if (isLeftover || pass.wakeIfChanged(wait.note)) {
            watched.remove(key);
        }
    }

    private void attempt(String what, Runnable work) {
        try {
            if (!scheduler.isShutdown()) {
                work.run();
            }
        } catch (RuntimeException e) {
            if (!scheduler.isShutdown()) {
                LOG.info("cannot {} just now: {}", what, Texts.reason(e));
            }
        }
    }

    @Override
    public void close() {
        scheduler.shutdownNow();
    }
}
