package dev.stoker.activities.step;

import dev.stoker.activities.spark.BootstrapFiles;
import dev.stoker.agent.DriverAgent;
import dev.stoker.agent.SessionClient;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.state.AttemptSpec;
import java.util.Optional;

/** What a process's exit code says, on any runner. */
public final class ExitCodes {
    private static final int KILLED = 137;
    private static final int CLASS_NOT_FOUND = 101;

    private ExitCodes() {}

    /** The failure that one of Stoker's own scripts or programs reported. {@code note} is what it wrote to the outputs' file. */
    public static Optional<Outcome> own(int code, String note, String who) {
        if (code == BootstrapFiles.FAILED && note.startsWith(BootstrapFiles.NOTE)) {
            return Optional.of(Outcome.failed(
                    Cause.Bootstrap,
                    "on " + who + ", spark.bootstrap's "
                            + note.substring(BootstrapFiles.NOTE.length()).strip()));
        }
        return code == SessionClient.LOST && note.startsWith(SessionClient.LOST_NOTE)
                ? Optional.of(Outcome.failed(Cause.SessionLost, note.substring(SessionClient.LOST_NOTE.length())))
                : Optional.empty();
    }

    /** For a code other than 0, when nothing else explains it. */
    public static Outcome failure(AttemptSpec spec, int code, String note) {
        Outcome outcome = own(code, note, "the driver")
                .map(known -> known.withExitCode(code))
                .orElseGet(() -> failure(spec, code));
        boolean sessionWasReady = spec.role() == Role.DRIVER && note.startsWith(SessionClient.READY_NOTE);
        if (sessionWasReady && outcome.cause() == Cause.ExitCode) {
            return Outcome.failed(Cause.SessionLost, "its driver exited with code " + code)
                    .withExitCode(code);
        }
        return outcome;
    }

    private static Outcome failure(AttemptSpec spec, int code) {
        boolean isJvmDriver =
                spec.role() == Role.DRIVER && !spec.task().requireSpark().python();
        Outcome outcome = Outcome.failed(Cause.ExitCode, "exited with code " + code);
        if (code == KILLED && spec.session() != null) {
            outcome = Outcome.failed(
                    Cause.ExitCode,
                    "killed with exit code 137, possibly for its memory; raise the session's driver.memoryOverhead");
        } else if (code == KILLED) {
            outcome = Outcome.failed(
                            Cause.ExitCode,
                            "killed with exit code 137, possibly for its memory; " + memoryAdvice(spec, spec.role()))
                    .withOutOfMemoryRole(spec.role());
        } else if (isJvmDriver && code == DriverAgent.OUT_OF_MEMORY) {
            outcome = heapRanOut(spec, Role.DRIVER);
        } else if (isJvmDriver && code == CLASS_NOT_FOUND) {
            outcome = Outcome.failed(
                    Cause.ExitCode,
                    "exited with code 101, which Spark gives when it cannot load the main class; check spark.class");
        }
        return outcome.withExitCode(code);
    }

    public static Outcome heapRanOut(AttemptSpec spec, Role role) {
        String who = role == Role.DRIVER ? "the driver" : "an executor";
        // A worker that adopts a job does not know what its nodes measured when it began.
        String size = role == Role.EXECUTOR && spec.task().needsNode()
                ? ""
                : spec.sizing(role).heap() + " ";
        return Outcome.failed(Cause.OutOfMemory, who + " used up its " + size + "heap; " + memoryAdvice(spec, role))
                .withOutOfMemoryRole(role);
    }

    public static String memoryAdvice(AttemptSpec spec, Role role) {
        Task task = spec.task();
        // A retry raises only a size that the step has asked for.
        if (role == Role.STEP && task.resources().memory() == null) {
            return "set resources.memory"
                    + (task.retry().memory() == null ? "" : ", without which retry.memory has nothing to raise");
        } else if (role == Role.EXECUTOR
                && task.kind().usesSpark()
                && task.requireSpark().executors().perNode() != null) {
            return "lower spark.executors.perNode, or set spark.executors.memory in its place";
        }
        String field =
                switch (role) {
                    case STEP -> "resources.memory";
                    case DRIVER -> "spark.driver.memory";
                    case EXECUTOR -> "spark.executors.memory";
                };
        return task.retry().memory() == null
                ? "set retry.memory or raise " + field
                : "raise retry.memory.max or " + field;
    }
}
