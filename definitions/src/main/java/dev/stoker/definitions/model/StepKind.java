package dev.stoker.definitions.model;

import java.util.Optional;

/**
 * What a step does. {@link Step#kind} gives it before the step's expressions are filled in, and {@link Task#kind}
 * gives the same value afterwards.
 *
 * <p>Decide by kind in a {@code switch} expression over {@link #tag} that has no {@code default}. The compiler then
 * lists every such decision when a kind is added.
 */
public sealed interface StepKind {
    /** One constant for each record below, because Java 17 cannot switch over the records themselves. */
    enum Tag {
        CONTAINER,
        SPARK_JOB,
        SESSION_SERVER,
        CLUSTER_HOLDER,
        APPROVAL,
        WAIT,
        SUB_PIPELINE
    }

    Tag tag();

    /** One container, or one process in a local run. */
    record Container(Entry entry) implements StepKind {
        /** What the container starts. */
        public enum Entry {
            SCRIPT,
            COMMAND,
            IMAGE_ENTRY_POINT
        }

        @Override
        public Tag tag() {
            return Tag.CONTAINER;
        }
    }

    /** A user's Spark program or SQL. */
    record SparkJob(SparkTarget target) implements StepKind {
        @Override
        public Tag tag() {
            return Tag.SPARK_JOB;
        }
    }

    /** The Spark application that serves a session. The loader makes this step for each declared session. */
    record SessionServer(SparkTarget.InSession session) implements StepKind {
        @Override
        public Tag tag() {
            return Tag.SESSION_SERVER;
        }
    }

    /** Keeps a cluster up while steps need it. The loader makes this step for each declared cluster. */
    record ClusterHolder(SparkTarget.OnCluster cluster) implements StepKind {
        @Override
        public Tag tag() {
            return Tag.CLUSTER_HOLDER;
        }
    }

    /** Waits for a person to approve or reject it. */
    record ApprovalGate() implements StepKind {
        @Override
        public Tag tag() {
            return Tag.APPROVAL;
        }
    }

    /** Waits for a pipeline's day, an event, a file or a time. */
    record WaitGate() implements StepKind {
        @Override
        public Tag tag() {
            return Tag.WAIT;
        }
    }

    /** Runs the steps of another file, whose path is given from the folder of this step's own file. */
    record PipelineCall(String file) implements StepKind {
        @Override
        public Tag tag() {
            return Tag.SUB_PIPELINE;
        }
    }

    /** Whether a runner carries it out, in attempts. The engine itself carries out the other kinds. */
    default boolean usesRunner() {
        return switch (tag()) {
            case CONTAINER, SPARK_JOB, SESSION_SERVER, CLUSTER_HOLDER -> true;
            case APPROVAL, WAIT, SUB_PIPELINE -> false;
        };
    }

    /** Whether it has a {@code spark} block. */
    default boolean usesSpark() {
        return switch (tag()) {
            case SPARK_JOB, SESSION_SERVER, CLUSTER_HOLDER -> true;
            case CONTAINER, APPROVAL, WAIT, SUB_PIPELINE -> false;
        };
    }

    /** The session or cluster that must be up before this step can run. */
    default Optional<SparkTarget.Shared> sharedTarget() {
        if (this instanceof SparkJob job && job.target() instanceof SparkTarget.Shared shared) {
            return Optional.of(shared);
        }
        return Optional.empty();
    }
}
