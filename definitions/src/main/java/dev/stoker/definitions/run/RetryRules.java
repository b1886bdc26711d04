package dev.stoker.definitions.run;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.model.MemoryRetry;
import dev.stoker.definitions.model.Retry;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.value.Size;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Decides whether a failed attempt is followed by another. */
public final class RetryRules {
    private static final int DEFAULT_GROWTH = 8;
    private static final Duration HEALTHY = Duration.ofMinutes(10);
    private static final String RESTART = "a restart";

    /** Another attempt after {@code delay}, for the reason in {@code note}. */
    public record Again(Duration delay, RetryCounts spent, String note) {}

    private RetryRules() {}

    /** The next attempt, if there is one; {@code chance}, from 0 to 1, sets the jitter. */
    public static Optional<Again> decide(Task task, RetryCounts spent, Outcome outcome, double chance) {
        Retry retry = task.retry();
        if (outcome.cause() == null) {
            return Optional.empty();
        }
        return switch (outcome.cause().fault()) {
            case PERMANENT ->
                task.streaming() && outcome.cause() == Cause.ImagePull ? retry(task, spent, chance) : Optional.empty();
            case PLATFORM -> resubmit(task, spent);
            case JOB, RESOURCES ->
                (outcome.cause() == Cause.ExitCode || outcome.starved() == Role.EXECUTOR)
                                && outcome.exitCode() != null
                                && retry.fatalExitCodes().contains(outcome.exitCode())
                        ? Optional.empty()
                        : grow(task, spent, outcome.starved()).or(() -> retry(task, spent, chance));
        };
    }

    /** The first goes at once; the later ones wait, so that a failing node does not use them all in seconds. */
    private static Optional<Again> resubmit(Task task, RetryCounts spent) {
        Retry retry = task.retry();
        int used = spent.disruptions();
        if (used >= retry.disruptions() && !task.streaming()) {
            return Optional.empty();
        }
        return Optional.of(new Again(
                Duration.ofSeconds(used == 0 ? 0 : Math.min(30, 1L << Math.min(used - 1, 5))),
                new RetryCounts(spent.failures(), used + 1, spent.memory()),
                task.streaming() ? RESTART : "resubmission " + (used + 1) + " of " + retry.disruptions()));
    }

    private static Optional<Again> retry(Task task, RetryCounts spent, double chance) {
        Retry retry = task.retry();
        int failures = spent.failures() + 1;
        if (failures >= retry.attempts() && !task.streaming()) {
            return Optional.empty();
        }
        double wait = (double) retry.delay().toMillis() * Math.pow(retry.factor(), Math.min(failures - 1, 64));
        long longest = Math.max(retry.maxDelay().toMillis(), retry.delay().toMillis());
        return Optional.of(new Again(
                Duration.ofMillis((long) Math.min((double) longest, wait * (1 + retry.jitter() * chance))),
                new RetryCounts(failures, spent.disruptions(), spent.memory()),
                task.streaming() ? RESTART : "try " + (failures + 1) + " of " + retry.attempts()));
    }

    /** Another attempt with more memory for the role that ran out, if the task allows that. */
    public static Optional<Again> grow(Task task, RetryCounts spent, @Nullable Role starved) {
        MemoryRetry rule = task.retry().memory();
        Size first = starved == null ? null : asked(task, starved);
        if (rule == null || starved == null || first == null) {
            return Optional.empty();
        }
        Size now = spent.memory().getOrDefault(starved, first);
        Size max = requireNonNullElse(rule.max(), first.times(DEFAULT_GROWTH));
        Size next = rule.factor() * (double) now.bytes() >= (double) max.bytes() ? max : now.times(rule.factor());
        if (next.mebibytes() <= now.mebibytes()) {
            return Optional.empty();
        }
        Map<Role, Size> memory = new TreeMap<>(spent.memory());
        memory.put(starved, next);
        return Optional.of(new Again(
                Duration.ZERO,
                new RetryCounts(spent.failures(), spent.disruptions(), memory),
                "another try with " + starved.label() + " memory raised to " + next));
    }

    private static @Nullable Size asked(Task task, Role role) {
        Spark spark = task.spark();
        if (spark == null || role == Role.STEP) {
            return task.resources().memory();
        }
        return role == Role.EXECUTOR && task.needsNode()
                ? null
                : SparkSizing.of(spark, role, Map.of()).heap();
    }

    /** A stream that ran for a good while starts its waits afresh. */
    public static RetryCounts afterRunning(Task task, RetryCounts spent, Duration ran) {
        return task.streaming() && ran.compareTo(HEALTHY) >= 0 ? new RetryCounts(0, 0, spent.memory()) : spent;
    }
}
