package dev.stoker.runners.kubernetes.artifacts;

import dev.stoker.activities.Refused;
import dev.stoker.activities.handover.Transfer;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.transfer.HelperFailure;
import dev.stoker.activities.transfer.HelperReplies;
import dev.stoker.activities.transfer.HelperRequests;
import dev.stoker.definitions.Texts;
import dev.stoker.runners.kubernetes.api.Exec;
import dev.stoker.runners.kubernetes.api.ExecSession;
import dev.stoker.runners.kubernetes.pods.Helpers;
import io.fabric8.kubernetes.api.model.Pod;
import java.io.IOException;
import java.io.InputStream;

/** One conversation with a helper that is started in a pod's container for it. */
final class HelperLink implements AutoCloseable {
    private static final int BUFFER_BYTES = 256 << 10;

    final HelperRequests requests;
    final HelperReplies replies;

    private final ExecSession session;

    HelperLink(KubeApi api, Pod pod, String container, Transfer transfer) throws IOException {
        try {
            session = new ExecSession(new Exec(api, pod, container), Helpers.serving());
        } catch (IOException e) {
            if (!api.isReady()) {
                // Not being able to ask says nothing about the pod.
                transfer.renewPatience();
            } else if (Texts.reason(e).endsWith("answered 403")) {
                throw new Refused(Texts.reason(e) + "; the worker needs the right to pods/exec");
            }
            throw new IOException("its pod cannot be reached: " + Texts.reason(e));
        }
        requests = new HelperRequests(session.input());
        replies = new HelperReplies(session.output());
    }

    /** Sends an input's bytes. A helper that gives up meanwhile has said why, which is then thrown. */
    void stream(InputStream bytes) throws IOException {
        byte[] buffer = new byte[BUFFER_BYTES];
        try {
            for (int count = bytes.read(buffer); count >= 0; count = bytes.read(buffer)) {
                session.input().write(buffer, 0, count);
            }
            requests.flush();
        } catch (IOException e) {
            if (session.hasEnded() && !(e instanceof HelperFailure)) {
                replies.done();
            }
            throw e;
        }
        replies.done();
    }

    void release(String wait) throws IOException {
        requests.release(wait);
        requests.end();
        requests.flush();
        replies.done();
    }

    /** Lets the helper exit, if it can still be told. */
    void end() {
        try {
            requests.end();
            requests.flush();
        } catch (IOException e) {
            // It ends with its pod.
        }
    }

    @Override
    public void close() {
        session.close();
    }
}
