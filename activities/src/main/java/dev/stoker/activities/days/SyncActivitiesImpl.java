package dev.stoker.activities.days;

import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.SyncActivities;
import io.temporal.failure.ApplicationFailure;

/** Temporal tries again after any failure but a broken Schedule. */
record SyncActivitiesImpl(ScheduleSync sync) implements SyncActivities {
    @Override
    public void record(String pipeline) {
        try {
            CalendarActivitiesImpl.plainly(() -> {
                sync.sync(pipeline);
                return true;
            });
        } catch (BrokenSchedule e) {
            throw ApplicationFailure.newNonRetryableFailure(e.getMessage(), PipelineWorkflow.INVALID);
        }
    }
}
