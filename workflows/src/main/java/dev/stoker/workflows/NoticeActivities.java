package dev.stoker.workflows;

import dev.stoker.definitions.model.Notify;
import dev.stoker.workflows.api.Notice;
import dev.stoker.workflows.state.RunRef;
import io.temporal.activity.ActivityInterface;
import io.temporal.activity.ActivityMethod;

/** Calls webhooks. */
@ActivityInterface
public interface NoticeActivities {
    @ActivityMethod(name = "Notify")
    void send(RunRef run, Notify webhook, Notice notice);
}
