package dev.stoker.activities.support;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.time.Duration;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Pools of named daemon threads. */
public final class Threads {
    private Threads() {}

    public static ThreadFactory named(String name) {
        return new ThreadFactoryBuilder()
                .setDaemon(true)
                .setNameFormat("stoker-" + name + "-%d")
                .build();
    }

    /** After a shutdown, the pool drops new work instead of throwing. */
    public static ScheduledExecutorService scheduler(String name, int threads) {
        return scheduler(threads, named(name));
    }

    public static ScheduledExecutorService scheduler(int threads, ThreadFactory factory) {
        ScheduledThreadPoolExecutor pool =
                new ScheduledThreadPoolExecutor(threads, factory, new ThreadPoolExecutor.DiscardPolicy());
        pool.setRemoveOnCancelPolicy(true);
        return pool;
    }

    /** Runs {@code work} after a delay, and logs what it throws, which a scheduler would swallow. */
    public static void later(ScheduledExecutorService pool, Duration delay, Runnable work) {
        var unused = pool.schedule(logged(work), delay.toMillis(), TimeUnit.MILLISECONDS);
    }

    /** Runs {@code work} again and again, whatever it throws, until the future is cancelled. */
    public static Future<?> every(ScheduledExecutorService pool, Duration period, Runnable work) {
        return pool.scheduleWithFixedDelay(logged(work), period.toMillis(), period.toMillis(), TimeUnit.MILLISECONDS);
    }

    /** Like {@link #every}, until the pool is shut down. */
    public static void repeat(ScheduledExecutorService pool, Duration period, Runnable work) {
        var unused = every(pool, period, work);
    }

    /** Calls {@code then} with the future's value, or with its failure unwrapped. */
    public static <T> void whenDone(CompletionStage<T> future, BiConsumer<@Nullable T, @Nullable Throwable> then) {
        var unused = future.whenComplete((value, failure) -> logged(
                        () -> then.accept(value, failure == null ? null : Failures.unwrapped(failure)))
                .run());
    }

    /** Runs {@code then} when the future completes, however it does. */
    public static void whenDone(CompletionStage<?> future, Runnable then) {
        whenDone(future, (value, failure) -> then.run());
    }

    private static Runnable logged(Runnable work) {
        return () -> {
            try {
                work.run();
            } catch (Exception | Error e) {
                LoggerFactory.getLogger(Threads.class).error("a background task failed", e);
            }
        };
    }
}
