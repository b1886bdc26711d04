package dev.stoker.activities.days;

/** Brings the store's record of deployed pipelines up to date with Temporal's Schedules, which are the truth. */
public interface DeploymentSync {
    /** For a Temporal that has no Schedules. */
    DeploymentSync NONE = new DeploymentSync() {
        @Override
        public void one(String pipeline) {}

        @Override
        public void all() {}
    };

    /** Records the pipeline's deploy, pause, resume or undeploy, if the store lacks it. */
    void one(String pipeline);

    /** The same for all. It is called twice a minute, and may take a few minutes to notice a change that no command has announced. */
    void all();
}
