package dev.stoker.client.pipelines;

/** Hears of each change of a deploy as soon as it is made. */
public interface DeployListener {
    /** Also called for a pipeline that is unchanged. */
    default void deployed(DeployChange change, DeployedPipeline pipeline) {}

    /** {@code dropped} counts the times that were queued, by backfills or behind an open run. */
    default void undeployed(DeployChange change, int dropped) {}
}
