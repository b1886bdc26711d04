package dev.stoker.activities.temporal;

import dev.stoker.activities.support.TimeSource;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.Delayed;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Time that moves only in {@link #advance}, which runs the work of all its schedulers on the calling thread. */
final class ManualTime implements TimeSource {
    static final Instant START = Instant.parse("2030-01-01T00:00:00Z");

    private final Queue<Timer> timers = new PriorityQueue<>(
            Comparator.comparingLong((Timer timer) -> timer.dueAt).thenComparingLong(timer -> timer.order));
    private volatile long nanos;
    private long scheduled;

    @Override
    public Instant now() {
        return START.plusNanos(nanos);
    }

    @Override
    public long nanoTime() {
        return nanos;
    }

    @Override
    public ScheduledExecutorService scheduler(String name, int threads) {
        return new Pool();
    }

    /** Runs the work that is due now, and what that work schedules for now. */
    void settle() {
        advance(Duration.ZERO);
    }

    void advance(Duration duration) {
        long end = nanos + duration.toNanos();
        for (Timer timer = nextBy(end); timer != null; timer = nextBy(end)) {
            nanos = timer.dueAt;
            timer.fire();
        }
        nanos = end;
    }

    private synchronized Timer nextBy(long end) {
        return !timers.isEmpty() && timers.peek().dueAt <= end ? timers.poll() : null;
    }

    private synchronized Timer enqueue(Timer timer, long delayNanos) {
        timer.dueAt = nanos + delayNanos;
        timer.order = scheduled++;
        timers.add(timer);
        return timer;
    }

    private final class Timer extends FutureTask<Void> implements ScheduledFuture<Void> {
        final Pool pool;
        final long periodNanos;
        long dueAt;
        long order;

        Timer(Pool pool, Runnable work, long periodNanos) {
            super(work, null);
            this.pool = pool;
            this.periodNanos = periodNanos;
        }

        void fire() {
            if (!pool.isShutdown() && runAndReset() && periodNanos > 0) {
                var unused = enqueue(this, periodNanos);
            }
        }

        @Override
        public long getDelay(TimeUnit unit) {
            return unit.convert(Duration.ofNanos(dueAt - nanos));
        }

        @Override
        public int compareTo(Delayed other) {
            return Long.compare(getDelay(TimeUnit.NANOSECONDS), other.getDelay(TimeUnit.NANOSECONDS));
        }
    }

    /** Overrides the two methods through which {@code execute} and {@code Threads} schedule work. */
    private final class Pool extends ScheduledThreadPoolExecutor {
        Pool() {
            super(0);
        }

        @Override
        public ScheduledFuture<?> schedule(Runnable work, long delay, TimeUnit unit) {
            return enqueue(new Timer(this, work, 0), unit.toNanos(delay));
        }

        @Override
        public ScheduledFuture<?> scheduleWithFixedDelay(Runnable work, long delay, long period, TimeUnit unit) {
            return enqueue(new Timer(this, work, unit.toNanos(period)), unit.toNanos(delay));
        }
    }
}
