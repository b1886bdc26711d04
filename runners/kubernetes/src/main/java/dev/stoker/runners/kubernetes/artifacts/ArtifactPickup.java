package dev.stoker.runners.kubernetes.artifacts;

import dev.stoker.activities.handover.ArtifactIntake;
import dev.stoker.activities.handover.Transfer;
import dev.stoker.activities.transfer.HelperMain;
import dev.stoker.activities.transfer.HelperReplies;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Outputs;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.pods.Helpers;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Future;

/** Takes the artifacts and the file of outputs from a pod whose step has exited 0. A try skips what an earlier one stored. */
final class ArtifactPickup implements Transfer.Work {
    private final ArtifactMover mover;
    private final Pod pod;
    private final AttemptSpec spec;
    private final Future<?> logSaved;
    private final Map<String, Artifact> stored = new LinkedHashMap<>();

    private volatile String outputs = "";

    ArtifactPickup(ArtifactMover mover, Pod pod, AttemptSpec spec, Future<?> logSaved) {
        this.logSaved = logSaved;
        this.mover = mover;
        this.pod = pod;
        this.spec = spec;
    }

    /** The text of {@code $STOKER_OUTPUT}, after a success. */
    String outputs() {
        return outputs;
    }

    @Override
    public Outcome run(Transfer transfer) throws IOException {
        try (HelperLink helper = new HelperLink(mover.api(), pod, Helpers.BESIDE, transfer)) {
            Map<String, HelperReplies.Checked> checked = new LinkedHashMap<>();
            for (String name : spec.artifacts()) {
                if (!stored.containsKey(name)) {
                    helper.requests.check(name);
                    helper.requests.flush();
                    checked.put(name, ArtifactIntake.checked(helper.replies, name));
                }
            }
            // More than the limit is read, so that a file which passes it is not taken for a whole one.
            int most = 2 * spec.outputFileLimit();
            helper.requests.read(HelperMain.OUTPUT_FILE, 0, most);
            helper.requests.flush();
            ByteArrayOutputStream file = new ByteArrayOutputStream();
            if (!helper.replies.file(file, most)) {
                return Outcome.failed(
                        Cause.BadOutput,
                        "it removed the file $STOKER_OUTPUT or left it unreadable, so its outputs are unknown; write to it in place");
            }
            outputs = Outputs.decode(file.toByteArray());
            for (Map.Entry<String, HelperReplies.Checked> artifact : checked.entrySet()) {
                stored.put(artifact.getKey(), take(helper, artifact.getKey(), artifact.getValue()));
                transfer.renewPatience();
            }
            if (spec.role() == Role.DRIVER) {
                new EventLogRest(mover.store().store(), spec.ref()).fetch(helper, logSaved);
            }
            helper.end();
        }
        return Outcome.succeeded(Map.of()).withArtifacts(stored);
    }

    private Artifact take(HelperLink helper, String name, HelperReplies.Checked checked) throws IOException {
        ArtifactIntake intake = new ArtifactIntake(mover.store(), spec.ref());
        if (mover.bucket().isPresent()) {
            return intake.supervise(mover.bucket().get(), helper.requests, helper.replies, name, checked);
        }
        helper.requests.send(name);
        helper.requests.flush();
        return intake.receive(helper.replies, name, checked);
    }
}
