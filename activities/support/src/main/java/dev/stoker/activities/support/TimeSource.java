package dev.stoker.activities.support;

import java.time.Instant;
import java.util.concurrent.ScheduledExecutorService;

/** The clocks and timers that a class depends on, so that a test can move time by hand. */
public interface TimeSource {
    TimeSource SYSTEM = new TimeSource() {
        @Override
        public Instant now() {
            return Instant.now();
        }

        @Override
        public long nanoTime() {
            return System.nanoTime();
        }

        @Override
        public ScheduledExecutorService scheduler(String name, int threads) {
            return Threads.scheduler(name, threads);
        }
    };

    Instant now();

    /** For measuring intervals: unlike {@link #now}, it does not jump when the machine's clock is set. */
    long nanoTime();

    /** A new pool whose delays follow this time. The caller shuts it down. */
    ScheduledExecutorService scheduler(String name, int threads);
}
