package dev.stoker.runners.kubernetes.artifacts;

import dev.stoker.activities.handover.StoredInput;
import dev.stoker.activities.handover.Transfer;
import dev.stoker.activities.store.SignedBucket;
import dev.stoker.activities.transfer.HelperMain;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.runners.kubernetes.pods.Helpers;
import dev.stoker.workflows.state.Inputs;
import io.fabric8.kubernetes.api.model.Pod;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;

/** Puts an attempt's inputs in its pod, and then lets the step start. Each try goes on where the last one stopped. */
final class InputDelivery implements Transfer.Work {
    private final ArtifactMover mover;
    private final Pod pod;
    private final List<String> folders;
    private final Deque<Map.Entry<String, Artifact>> left;

    InputDelivery(ArtifactMover mover, Pod pod, Inputs inputs) {
        this.mover = mover;
        this.pod = pod;
        this.folders = inputs.folders();
        this.left = new ArrayDeque<>(inputs.artifacts().entrySet());
    }

    @Override
    public Outcome run(Transfer transfer) throws IOException {
        try (HelperLink helper = new HelperLink(mover.api(), pod, Helpers.BEFORE, transfer)) {
            for (String folder : folders) {
                helper.requests.folder(folder);
            }
            while (!left.isEmpty()) {
                deliver(helper, left.element().getKey(), left.element().getValue());
                left.remove();
                transfer.renewPatience();
            }
            helper.release(HelperMain.AWAIT_INPUTS);
        }
        return Outcome.succeeded(Map.of());
    }

    private void deliver(HelperLink helper, String path, Artifact artifact) throws IOException {
        SignedBucket bucket = mover.bucket().orElse(null);
        if (bucket == null) {
            try (InputStream bytes = new StoredInput(mover.store(), path, artifact)) {
                helper.requests.input(path, StoredInput.packed(artifact));
                helper.stream(bytes);
            }
        } else {
            helper.requests.download(path, StoredInput.packed(artifact));
            helper.requests.flush();
            helper.replies.sign(helper.requests, (part, length) -> bucket.getUrl(artifact.key()));
        }
    }
}
