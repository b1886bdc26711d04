package dev.stoker.worker.http;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.support.Threads;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A bounded number of threads for the JDK's HTTP server, which reads a request on the thread that will answer it and
 * waits as long as the caller likes. Here a slow caller's thread is interrupted, which closes its connection. Only a
 * request that has been {@linkplain #admit admitted} may take long, and those never have every thread.
 */
final class RequestThreads implements Executor, AutoCloseable {
    /**
     * @param admitted how many requests may be admitted at once; one party may have half of them
     * @param head how long any other request may take
     * @param stall how long an admitted one may wait for its caller
     */
    record Bounds(int threads, int admitted, Duration head, Duration stall) {
        static final Bounds USUAL = new Bounds(128, 96, Duration.ofSeconds(10), Duration.ofMinutes(1));
    }

    private static final Duration TICK = Duration.ofMillis(250);

    /** What a thread is doing. {@code party} is null unless it is admitted, and {@code since} while it waits for no caller. */
    private record Turn(@Nullable String party, @Nullable Long since) {}

    private final Bounds bounds;
    private final ThreadPoolExecutor pool;
    private final ScheduledExecutorService watchdog = Threads.scheduler("http-watchdog", 1);
    private final Map<Thread, Turn> turns = new HashMap<>();

    RequestThreads(Bounds bounds) {
        this.bounds = bounds;
        this.pool = new ThreadPoolExecutor(
                bounds.threads, bounds.threads, 10, TimeUnit.SECONDS, new NewestFirst(), Threads.named("http"));
        pool.allowCoreThreadTimeOut(true);
        Threads.repeat(watchdog, TICK, this::interruptSlow);
    }

    /** So that a probe does not wait behind a crowd of stalled callers. The server's limit on connections bounds it. */
    private static final class NewestFirst extends LinkedBlockingDeque<Runnable> {
        private static final long serialVersionUID = 1;

        @Override
        public boolean offer(Runnable request) {
            return offerFirst(request);
        }
    }

    @Override
    public void execute(Runnable request) {
        pool.execute(() -> {
            dismiss();
            try {
                request.run();
            } finally {
                end();
            }
        });
    }

    /** Lets this thread's request take as long as its work does, unless too many do or too many of this party's. */
    synchronized boolean admit(String party) {
        turns.remove(Thread.currentThread());
        long all = turns.values().stream().filter(turn -> turn.party != null).count();
        long own =
                turns.values().stream().filter(turn -> party.equals(turn.party)).count();
        if (all >= bounds.admitted || own >= bounds.admitted / 2) {
            dismiss();
            return false;
        }
        turns.put(Thread.currentThread(), new Turn(party, null));
        return true;
    }

    /** Ends this thread's admission, if it has one. */
    synchronized void dismiss() {
        turns.put(Thread.currentThread(), new Turn(null, System.nanoTime()));
    }

    /** Starts, or with false stops, the clock on this thread's wait for its caller. */
    synchronized void awaitsCaller(boolean waits) {
        turns.computeIfPresent(
                Thread.currentThread(), (thread, turn) -> new Turn(turn.party, waits ? System.nanoTime() : null));
    }

    private synchronized void end() {
        turns.remove(Thread.currentThread());
        // An interrupt that came too late for this request is not for the next.
        var unused = Thread.interrupted();
    }

    /** While requests wait for a thread, as many of those that are not admitted get only a tick. */
    private synchronized void interruptSlow() {
        long now = System.nanoTime();
        turns.forEach((thread, turn) -> {
            if (turn.since != null && now - turn.since > (turn.party == null ? bounds.head : bounds.stall).toNanos()) {
                thread.interrupt();
            }
        });
        turns.entrySet().stream()
                .filter(each -> each.getValue().party == null && since(each.getValue()) < now - TICK.toNanos())
                .sorted(Comparator.comparingLong(each -> since(each.getValue())))
                .limit(pool.getQueue().size())
                .forEach(each -> each.getKey().interrupt());
    }

    private static long since(Turn turn) {
        return requireNonNull(turn.since);
    }

    int size() {
        return pool.getPoolSize();
    }

    @Override
    public void close() {
        watchdog.shutdownNow();
        pool.shutdownNow();
    }
}
