package dev.stoker.workflows;

import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import io.temporal.activity.ActivityInterface;
import io.temporal.activity.ActivityMethod;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** The activities that call a runner. Each may run twice, and each completes asynchronously. */
@ActivityInterface
public interface StepActivities {
    /** Starts the attempt, or adopts it, and gives its outcome. A failure of the job is a value, not an exception. */
    @ActivityMethod(name = "RunAttempt")
    Outcome runAttempt(AttemptSpec spec);

    /**
     * The same for an attempt that has inputs or artifacts. A worker of an older release would run it without them. It does
     * not know this name, so Temporal offers the attempt again until another worker takes it.
     */
    @ActivityMethod(name = "RunAttemptWithArtifacts")
    Outcome runAttemptWithArtifacts(AttemptSpec spec);

    /** Stops the attempt if it runs, saves its logs, and removes what it made. Gives a warning if it could not. */
    @ActivityMethod(name = "RemoveAttempt")
    @Nullable
    String removeAttempt(Removal removal);

    /** Removes all that is left of a run, but for its workspace if that is kept. Gives a warning if it could not. */
    @ActivityMethod(name = "CloseRun")
    @Nullable
    String closeRun(RunRef run, @Nullable Instant keepWorkspaceUntil);
}
