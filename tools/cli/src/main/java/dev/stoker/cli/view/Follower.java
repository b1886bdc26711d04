package dev.stoker.cli.view;

import static java.util.Objects.requireNonNull;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Threads;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.Runs;
import dev.stoker.cli.runs.SavedRun;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.RunStatus;
import io.grpc.StatusRuntimeException;
import io.temporal.failure.TemporalException;
import java.io.PrintWriter;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Follows a run to its end, showing its progress and what its steps print. */
public final class Follower {
    private static final Duration FASTEST = Duration.ofMillis(200);
    private static final Duration OUTAGE = Duration.ofMinutes(10);

    /** Sees each status that is read. */
    public interface Hook {
        Hook NONE = run -> {};

        void seen(RunStatus run);
    }

    private final CliContext shell;
    private final Runs runs;
    private final String id;
    private final ProgressView progress;
    private @Nullable LogFeed logs;
    private @Nullable Store store;
    private boolean stepLogs;
    private final Instant begun = Instant.now().minusSeconds(2);
    private Instant pullAt = Instant.EPOCH;
    private boolean json;
    private Instant heardAt = Instant.now();
    private boolean outOfReach;
    private boolean storeOutOfReach;

    public Follower(CliContext shell, Runs runs, String id) {
        this.shell = shell;
        this.runs = runs;
        this.id = id;
        this.progress = shell.rows() > 0 ? new LiveTable(shell) : new PlainLines(shell);
    }

    /** With {@code asJson}, stdout holds the one object, so the steps' lines go to stderr. */
    public Follower printing(boolean stepLogs, boolean asJson) {
        this.json = asJson;
        this.stepLogs = stepLogs;
        return this;
    }

    /** Tells only of what has happened since {@code earlier}. */
    public Follower after(@Nullable RunStatus earlier) {
        if (earlier != null) {
            progress.passOver(earlier);
        }
        return this;
    }

    /** Returns the exit code. An interrupt cancels a {@code hosted} run, which could not go on alone, and leaves any other. */
    public int follow(boolean hosted, Hook hook) {
        CompletableFuture<Void> interrupt = shell.interrupts().expect();
        Semaphore wake = new Semaphore(0);
        Stream.of(interrupt, runs.closing(id))
                .forEach(future -> Threads.whenDone(future, (value, failure) -> wake.release()));
        boolean cancelling = false;
        while (true) {
            long began = System.nanoTime();
            RunStatus run = look();
            if (run != null) {
                hook.seen(run);
                show(run);
                if (run.phase().ended()) {
                    progress.makeWay(Instant.MAX);
                    RunView.print(shell, run, json);
                    return cancelling ? Exit.INTERRUPTED : Exit.of(run);
                }
            }
            if (interrupt.isDone() && !cancelling) {
                progress.makeWay(Instant.MAX);
                shell.note(
                        hosted
                                ? "Cancelling " + id + "; interrupt again to leave without waiting."
                                : "The run goes on. To stop it: stoker cancel " + id);
                if (!hosted) {
                    return Exit.INTERRUPTED;
                }
                cancelling = true;
                runs.steer(id, Runs.CANCEL, null);
            }
            // A large run is looked at less often, so that looking stays a small part of its worker's work.
            long pause = Math.max(
                    FASTEST.toNanos(),
                    Math.min(
                            TimeUnit.SECONDS.toNanos(
                                    run == null ? 1 : 1 + run.steps().size() / 500),
                            8 * (System.nanoTime() - began)));
            var unused = Uninterruptibles.tryAcquireUninterruptibly(wake, pause, TimeUnit.NANOSECONDS);
        }
    }

    private @Nullable RunStatus look() {
        try {
            RunStatus run = runs.status(id);
            heardAt = Instant.now();
            outOfReach = false;
            return run;
        } catch (StatusRuntimeException | TemporalException e) {
            if (heardAt.plus(OUTAGE).isBefore(Instant.now())) {
                throw e;
            } else if (!outOfReach) {
                outOfReach = true;
                progress.makeWay(Instant.MAX);
                shell.note("Temporal is out of reach (" + Texts.reason(e) + "); still trying.");
            }
            return null;
        }
    }

    private void show(RunStatus run) {
        progress.update(run);
        if (stepLogs && store == null && run.key() != null) {
            store = shell.store(run.namespace());
            logs = new LogFeed(
                    store,
                    (step, number) -> step.attempts().stream()
                            .anyMatch(attempt -> attempt.number() == number
                                    && (attempt.endedAt() == null
                                            || attempt.endedAt().isAfter(begun))),
                    false);
        }
        if (logs != null) {
            pull(run);
            PrintWriter out = json ? shell.err() : shell.out();
            logs.drain(run, (source, line) -> {
                progress.makeWay(line.time());
                out.println(Texts.printable(source + " | " + line.text()));
            });
            out.flush();
        }
        progress.show();
    }

    /** A log is fetched whole, so a large one is fetched less often. */
    private void pull(RunStatus run) {
        Instant began = Instant.now();
        if (!pullAt.equals(Instant.MAX)
                && run.namespace() != null
                && (began.isAfter(pullAt) || run.phase().ended())) {
            try {
                new SavedRun(run, requireNonNull(store)).pullLogs(step -> true);
                storeOutOfReach = false;
                pullAt = Instant.now()
                        .plusSeconds(2)
                        .plus(Duration.between(began, Instant.now()).multipliedBy(4));
            } catch (Unavailable e) {
                if (!storeOutOfReach) {
                    progress.makeWay(Instant.MAX);
                    shell.note("The steps' output is held up: " + e.getMessage());
                }
                storeOutOfReach = true;
                pullAt = Instant.now().plusSeconds(10);
            } catch (Refused e) {
                progress.makeWay(Instant.MAX);
                shell.note("The steps' output is not shown: " + e.getMessage());
                pullAt = Instant.MAX;
            }
        }
    }
}
