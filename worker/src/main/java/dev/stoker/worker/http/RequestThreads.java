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
 * A bounded pool for the JDK's HTTP server. That server reads a request on the thread that will answer it, with no timeout,
 * so slow clients could hold every thread. A watchdog therefore interrupts a slow client's thread, which closes its
 * connection. Only a request that has been {@linkplain #admit admitted} may take long, and some threads are always left
 * for the others, such as probes.
 */
final class RequestThreads implements Executor, AutoCloseable {
    /**
     * @param admitted how many requests may be admitted at once; one tenant may have half of them
     * @param unadmittedTimeout how long any other request may take
     * @param idleTimeout how long an admitted one may wait for its client
     */
    record Capacity(int threads, int admitted, Duration unadmittedTimeout, Duration idleTimeout) {
        static final Capacity DEFAULT = new Capacity(128, 96, Duration.ofSeconds(10), Duration.ofMinutes(1));
    }

    private static final Duration WATCHDOG_PERIOD = Duration.ofMillis(250);

    /**
     * @param tenant null unless the request has been admitted
     * @param waitingSince the {@link System#nanoTime} from which its timeout runs, or null while it is not waiting for its client
     */
    private record ActiveRequest(
            @Nullable String tenant, @Nullable Long waitingSince) {}

    private final Capacity capacity;
    private final ThreadPoolExecutor pool;
    private final ScheduledExecutorService watchdog = Threads.scheduler("http-watchdog", 1);
    private final Map<Thread, ActiveRequest> active = new HashMap<>();

    RequestThreads(Capacity capacity) {
        this.capacity = capacity;
        this.pool = new ThreadPoolExecutor(
                capacity.threads, capacity.threads, 10, TimeUnit.SECONDS, new NewestFirst(), Threads.named("http"));
        pool.allowCoreThreadTimeOut(true);
        Threads.repeat(watchdog, WATCHDOG_PERIOD, this::interruptSlow);
    }

    /** The newest request is served first, so that a probe does not wait behind stalled clients. The server's limit on connections bounds the queue. */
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
            release();
            try {
                request.run();
            } finally {
                end();
            }
        });
    }

    /** Lets this thread's request take as long as its work does, unless the limit in all or for this tenant has been reached. */
    synchronized boolean admit(String tenant) {
        active.remove(Thread.currentThread());
        long all = active.values().stream()
                .filter(request -> request.tenant != null)
                .count();
        long own = active.values().stream()
                .filter(request -> tenant.equals(request.tenant))
                .count();
        if (all >= capacity.admitted || own >= capacity.admitted / 2) {
            release();
            return false;
        }
        active.put(Thread.currentThread(), new ActiveRequest(tenant, null));
        return true;
    }

    /** Ends this thread's admission, if it has one. */
    synchronized void release() {
        active.put(Thread.currentThread(), new ActiveRequest(null, System.nanoTime()));
    }

    /** Restarts this request's idle timeout, or with false suspends it. */
    synchronized void setWaitingForClient(boolean waiting) {
        active.computeIfPresent(
                Thread.currentThread(),
                (thread, request) -> new ActiveRequest(request.tenant, waiting ? System.nanoTime() : null));
    }

    private synchronized void end() {
        active.remove(Thread.currentThread());
        // This clears an interrupt that came too late for this request, so that it does not end the next one.
        var unused = Thread.interrupted();
    }

    private synchronized void interruptSlow() {
        long now = System.nanoTime();
        active.forEach((thread, request) -> {
            Duration timeout = request.tenant == null ? capacity.unadmittedTimeout : capacity.idleTimeout;
            if (request.waitingSince != null && now - request.waitingSince > timeout.toNanos()) {
                thread.interrupt();
            }
        });
        // Each request that is queued for a thread takes one from the oldest request that has not been admitted.
        active.entrySet().stream()
                .filter(entry -> entry.getValue().tenant == null)
                .filter(entry -> waitingSince(entry.getValue()) < now - WATCHDOG_PERIOD.toNanos())
                .sorted(Comparator.comparingLong(entry -> waitingSince(entry.getValue())))
                .limit(pool.getQueue().size())
                .forEach(entry -> entry.getKey().interrupt());
    }

    private static long waitingSince(ActiveRequest request) {
        return requireNonNull(request.waitingSince);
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
