package dev.stoker.runners.kubernetes.artifacts;

import dev.stoker.activities.handover.Transfer;
import dev.stoker.activities.transfer.HelperFailure;
import dev.stoker.definitions.run.Outcome;
import java.io.IOException;

/** Adds to a helper's failure the setting that mends it in a pod. The helper also runs where those settings do not apply. */
record AdvisedWork(Transfer.Work work) implements Transfer.Work {
    @Override
    public Outcome run(Transfer transfer) throws IOException {
        try {
            return work.run(transfer);
        } catch (HelperFailure e) {
            String message = String.valueOf(e.getMessage());
            if (message.startsWith("its pod cannot reach the bucket")) {
                throw new HelperFailure(
                        e.kind(),
                        message + "; set the worker's " + HelperSettings.ENDPOINT
                                + " to the address that pods can reach, or to none");
            } else if (message.matches("(?is).*(permission denied|AccessDeniedException).*")) {
                throw new HelperFailure(
                        e.kind(), message + "; set runAsUser, so that the step and its helper run as one user");
            }
            throw e;
        }
    }
}
