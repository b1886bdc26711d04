package dev.stoker.runners.kubernetes.testing;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.PriorityQueue;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.Callable;
import java.util.concurrent.Delayed;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;

/**
 * A thread pool whose delays are measured on a {@link TestClock}. A task with no delay runs at once, on another thread.
 * A delayed one runs when {@link #advance} has moved the clock to its time.
 */
public final class TestScheduler extends AbstractExecutorService implements ScheduledExecutorService {
    private final TestClock clock;
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final PriorityQueue<Timer<?>> timers = new PriorityQueue<>();

    public TestScheduler(TestClock clock) {
        this.clock = clock;
    }

    /** Moves the clock and starts the tasks that are then due. It does not wait for them. */
    public synchronized void advance(Duration duration) {
        clock.advance(duration);
        startDueTimers();
    }

    /** Whether a task that does not repeat is due after exactly this delay. */
    public synchronized boolean hasTimerIn(Duration delay) {
        Instant due = clock.instant().plus(delay);
        return timers.stream().anyMatch(timer -> !timer.isCancelled() && timer.period == null && timer.due.equals(due));
    }

    private synchronized <V> Timer<V> add(Timer<V> timer, long delay, TimeUnit unit) {
        timer.due = clock.instant().plusNanos(unit.toNanos(delay));
        timers.add(timer);
        startDueTimers();
        return timer;
    }

    private void startDueTimers() {
        while (!threads.isShutdown() && !timers.isEmpty() && !timers.peek().due.isAfter(clock.instant())) {
            threads.execute(timers.remove());
        }
    }

    @Override
    public ScheduledFuture<?> schedule(Runnable task, long delay, TimeUnit unit) {
        return schedule(Executors.callable(task), delay, unit);
    }

    @Override
    public <V> ScheduledFuture<V> schedule(Callable<V> task, long delay, TimeUnit unit) {
        return add(new Timer<>(task, null), delay, unit);
    }

    @Override
    public ScheduledFuture<?> scheduleAtFixedRate(Runnable task, long delay, long period, TimeUnit unit) {
        return scheduleWithFixedDelay(task, delay, period, unit);
    }

    @Override
    public ScheduledFuture<?> scheduleWithFixedDelay(Runnable task, long delay, long period, TimeUnit unit) {
        return add(new Timer<>(Executors.callable(task), Duration.ofNanos(unit.toNanos(period))), delay, unit);
    }

    @Override
    public void execute(Runnable task) {
        threads.execute(task);
    }

    @Override
    public synchronized void shutdown() {
        threads.shutdown();
    }

    @Override
    public synchronized List<Runnable> shutdownNow() {
        return threads.shutdownNow();
    }

    @Override
    public boolean isShutdown() {
        return threads.isShutdown();
    }

    @Override
    public boolean isTerminated() {
        return threads.isTerminated();
    }

    @Override
    public boolean awaitTermination(long timeout, TimeUnit unit) throws InterruptedException {
        return threads.awaitTermination(timeout, unit);
    }

    private final class Timer<V> extends FutureTask<V> implements ScheduledFuture<V> {
        final Duration period;
        volatile Instant due;

        Timer(Callable<V> task, Duration period) {
            super(task);
            this.period = period;
        }

        @Override
        public void run() {
            if (period == null) {
                super.run();
            } else if (runAndReset()) {
                var unused = add(this, period.toNanos(), TimeUnit.NANOSECONDS);
            }
        }

        @Override
        public long getDelay(TimeUnit unit) {
            return unit.convert(Duration.between(clock.instant(), due));
        }

        @Override
        public int compareTo(Delayed other) {
            return due.compareTo(((Timer<?>) other).due);
        }
    }
}
