package dev.stoker.workflows;

import dev.stoker.definitions.run.Phase;
import java.util.List;

/** The webhooks come from the deployed pipeline, so that whoever starts this cannot choose a Secret. */
public final class LateNotice implements LateWorkflow {
    @Override
    public void tell(String pipeline, String runId, Phase phase, String message) {
        AnnouncementActivities.Audience audience = Emission.activities().audience(pipeline, runId);
        if (audience == null) {
            return;
        }
        List<String> failures = Notices.sendLate(audience.run(), audience.webhooks(), phase, message);
        if (!failures.isEmpty()) {
            throw WorkflowFailures.of(String.join("; ", failures), "Unreachable");
        }
    }
}
