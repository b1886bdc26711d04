package dev.stoker.definitions.run;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.model.MemoryRetry;
import dev.stoker.definitions.model.Retry;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.value.Size;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Decides whether a failed attempt is followed by another. */
public final class RetryRules {
    private static final int DEFAULT_MAX_MEMORY_FACTOR = 8;
    private static final Duration HEALTHY_RUN_TIME = Duration.ofMinutes(10);
    private static final String RESTART = "a restart";

    private RetryRules() {}

    /** The next attempt, if there is one; {@code random}, from 0 to 1, sets the jitter. */
    public static Optional<RetryDecision> nextAttempt(Task task, RetryCounts counts, Outcome outcome, double random) {
        Cause cause = outcome.cause();
        if (cause == null) {
            return Optional.empty();
        }
        return switch (cause.fault()) {
            case PERMANENT ->
                task.streaming() && cause == Cause.ImagePull ? retry(task, counts, random) : Optional.empty();
            case PLATFORM -> resubmit(task, counts);
            case JOB, RESOURCES ->
                hasFatalExitCode(task, outcome)
                        ? Optional.empty()
                        : withMoreMemory(task, counts, outcome.outOfMemoryRole())
                                .or(() -> retry(task, counts, random));
        };
    }

    /** After an executor ran out of memory, the exit code is still one that the driver's program chose. */
    private static boolean hasFatalExitCode(Task task, Outcome outcome) {
        boolean exitedByItself = outcome.cause() == Cause.ExitCode || outcome.outOfMemoryRole() == Role.EXECUTOR;
        return exitedByItself
                && outcome.exitCode() != null
                && task.retry().fatalExitCodes().contains(outcome.exitCode());
    }

    /**
     * The first resubmission is immediate. Later ones back off, so that a failing node cannot use them all in seconds.
     */
    private static Optional<RetryDecision> resubmit(Task task, RetryCounts counts) {
        Retry retry = task.retry();
        int used = counts.disruptions();
        if (used >= retry.disruptions() && !task.streaming()) {
            return Optional.empty();
        }
        long delaySeconds = used == 0 ? 0 : Math.min(30, 1L << Math.min(used - 1, 5));
        return Optional.of(new RetryDecision(
                Duration.ofSeconds(delaySeconds),
                new RetryCounts(counts.failures(), used + 1, counts.memory()),
                task.streaming() ? RESTART : "resubmission " + (used + 1) + " of " + retry.disruptions()));
    }

    private static Optional<RetryDecision> retry(Task task, RetryCounts counts, double random) {
        Retry retry = task.retry();
        int failures = counts.failures() + 1;
        if (failures >= retry.attempts() && !task.streaming()) {
            return Optional.empty();
        }
        double wait = (double) retry.delay().toMillis() * Math.pow(retry.factor(), Math.min(failures - 1, 64));
        long longest = Math.max(retry.maxDelay().toMillis(), retry.delay().toMillis());
        return Optional.of(new RetryDecision(
                Duration.ofMillis((long) Math.min((double) longest, wait * (1 + retry.jitter() * random))),
                new RetryCounts(failures, counts.disruptions(), counts.memory()),
                task.streaming() ? RESTART : "try " + (failures + 1) + " of " + retry.attempts()));
    }

    /** Another attempt with more memory for the role that ran out, if the task allows that. */
    public static Optional<RetryDecision> withMoreMemory(
            Task task, RetryCounts counts, @Nullable Role outOfMemoryRole) {
        MemoryRetry rule = task.retry().memory();
        Size first = outOfMemoryRole == null ? null : requestedMemory(task, outOfMemoryRole);
        if (rule == null || outOfMemoryRole == null || first == null) {
            return Optional.empty();
        }
        Size now = counts.memory().getOrDefault(outOfMemoryRole, first);
        Size max = requireNonNullElse(rule.max(), first.times(DEFAULT_MAX_MEMORY_FACTOR));
        Size next = rule.factor() * (double) now.bytes() >= (double) max.bytes() ? max : now.times(rule.factor());
        if (next.mebibytes() <= now.mebibytes()) {
            return Optional.empty();
        }
        Map<Role, Size> memory = new TreeMap<>(counts.memory());
        memory.put(outOfMemoryRole, next);
        return Optional.of(new RetryDecision(
                Duration.ZERO,
                new RetryCounts(counts.failures(), counts.disruptions(), memory),
                "another try with " + outOfMemoryRole.label() + " memory raised to " + next));
    }

    private static @Nullable Size requestedMemory(Task task, Role role) {
        if (!task.kind().usesSpark() || role == Role.STEP) {
            return task.resources().memory();
        }
        return role == Role.EXECUTOR && task.needsNode()
                ? null
                : SparkSizing.of(task.requireSpark(), role, Map.of()).heap();
    }

    /**
     * Resets the counts, and with them the backoff, of a streaming step that ran for long enough to count as healthy.
     */
    public static RetryCounts afterRunning(Task task, RetryCounts counts, Duration ran) {
        return task.streaming() && ran.compareTo(HEALTHY_RUN_TIME) >= 0
                ? new RetryCounts(0, 0, counts.memory())
                : counts;
    }
}
