package dev.stoker.workflows;

import io.temporal.activity.ActivityInterface;
import io.temporal.activity.ActivityMethod;

/** What {@link SyncWorkflow} asks of a worker. */
@ActivityInterface
public interface SyncActivities {
    /** Reads the changes from the workflow's history, so that they need not be in it twice. */
    @ActivityMethod(name = "RecordDeployment")
    void record(String pipeline);
}
