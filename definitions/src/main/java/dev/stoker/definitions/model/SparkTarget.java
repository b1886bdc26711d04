package dev.stoker.definitions.model;

/** Where a Spark job runs. As with {@link StepKind}, switch over {@link #tag}. */
public sealed interface SparkTarget {
    enum Tag {
        OWN_PODS,
        SESSION,
        CLUSTER
    }

    Tag tag();

    /** The job is an application of its own, with its own driver and executors. */
    record OwnPods() implements SparkTarget {
        @Override
        public Tag tag() {
            return Tag.OWN_PODS;
        }
    }

    /** A session or a cluster, which starts for the first step that needs it and stops after the last. */
    sealed interface Shared extends SparkTarget {
        /** Its name as the file declares it. */
        String name();

        /** Its key in {@link PipelineFile#sessions}. */
        String key();

        /** Its name among the steps of its pipeline, such as {@code session:main} or {@code cluster:big}. */
        String stepName();

        /** The inverse of {@link #key}. */
        static Shared ofKey(String key) {
            return key.startsWith(Cluster.PREFIX)
                    ? new OnCluster(key.substring(Cluster.PREFIX.length()))
                    : new InSession(key);
        }
    }

    /** The job is handed to the driver of one of the file's {@code sessions}. */
    record InSession(String name) implements Shared {
        @Override
        public Tag tag() {
            return Tag.SESSION;
        }

        @Override
        public String key() {
            return name;
        }

        @Override
        public String stepName() {
            return Session.PREFIX + name;
        }
    }

    /** The job is submitted to one of the file's {@code clusters}. A local run gives it a local Spark instead. */
    record OnCluster(String name) implements Shared {
        @Override
        public Tag tag() {
            return Tag.CLUSTER;
        }

        @Override
        public String key() {
            return Cluster.PREFIX + name;
        }

        @Override
        public String stepName() {
            return key();
        }
    }
}
