package dev.stoker.worker.sweep;

import java.time.Duration;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Runs delayed tasks on the test's own thread, when the test lets time pass. It returns no futures. */
final class ManualScheduler extends ScheduledThreadPoolExecutor {
    private record Timer(long dueMillis, Runnable task) {}

    private final PriorityQueue<Timer> timers = new PriorityQueue<>(Comparator.comparingLong(Timer::dueMillis));
    private long nowMillis;

    ManualScheduler() {
        super(0);
    }

    void advance(Duration duration) {
        long end = nowMillis + duration.toMillis();
        while (!isShutdown() && !timers.isEmpty() && timers.peek().dueMillis() <= end) {
            Timer timer = timers.remove();
            nowMillis = timer.dueMillis();
            timer.task().run();
        }
        nowMillis = end;
    }

    @Override
    public ScheduledFuture<?> schedule(Runnable task, long delay, TimeUnit unit) {
        timers.add(new Timer(nowMillis + unit.toMillis(delay), task));
        return null;
    }

    @Override
    public ScheduledFuture<?> scheduleWithFixedDelay(Runnable task, long delay, long period, TimeUnit unit) {
        Runnable repeating = () -> {
            task.run();
            var unused = scheduleWithFixedDelay(task, period, period, unit);
        };
        return schedule(repeating, delay, unit);
    }
}
