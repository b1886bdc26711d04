package dev.stoker.runners.kubernetes;

import com.google.common.cache.CacheBuilder;
import com.google.common.util.concurrent.MoreExecutors;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.api.Exec;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.pods.LargeFiles;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Uploads {@link LargeFiles} to the pods that wait for them. An upload that is cut short starts again from its first file. */
final class Uploads implements AutoCloseable {
    /** What no other try can mend. Any other failure may be the node's, which the pod's own diagnosis will show. */
    private static final Pattern HOPELESS = Pattern.compile("(?i)forbidden|\\b403\\b|exit code 12[67]|no space left");

    /** How many uploads one run can have going, which is half of the threads. */
    private static final int LANES = 32;

    private final KubeApi api;
    private final ShippedFiles files;
    private final ScheduledExecutorService threads = Threads.scheduler("uploads", 2 * LANES);
    /** A lane lasts as long as an upload holds it. */
    private final Map<String, Executor> lanes =
            CacheBuilder.newBuilder().weakValues().<String, Executor>build().asMap();

    private final Map<String, CompletableFuture<Void>> byPod = CacheBuilder.newBuilder()
            .maximumSize(10_000)
            .<String, CompletableFuture<Void>>build()
            .asMap();

    Uploads(KubeApi api, Store store) {
        this.api = api;
        this.files = new ShippedFiles(store);
    }

    /** Starts the pod's upload if it is due, and calls {@code failed} if that fails. The next call then throws why. */
    void serve(AttemptSpec spec, Pod pod, Runnable failed) {
        if (!waits(pod)) {
            return;
        }
        CompletableFuture<Void> upload = byPod.computeIfAbsent(pod.getMetadata().getUid(), absent -> upload(spec, pod));
        try {
            upload.getNow(null);
        } catch (CompletionException e) {
            throw new Refused("its large files could not be uploaded: " + Texts.reason(e));
        }
        Threads.whenDone(upload, (done, failure) -> {
            if (failure != null) {
                failed.run();
            }
        });
    }

    private static boolean waits(@Nullable Pod pod) {
        return pod != null
                && !pod.isMarkedForDeletion()
                && Pods.status(pod).getInitContainerStatuses().stream()
                        .anyMatch(init -> init.getName().equals(LargeFiles.CONTAINER)
                                && init.getState() != null
                                && init.getState().getRunning() != null);
    }

    /** It holds no thread between tries, so pods on a broken node keep no others waiting. */
    private CompletableFuture<Void> upload(AttemptSpec spec, Pod pod) {
        String lane = spec.ref().run().key() + "/"
                + Math.floorMod(pod.getMetadata().getUid().hashCode(), LANES);
        Executor inTurn = lanes.computeIfAbsent(lane, absent -> MoreExecutors.newSequentialExecutor(threads));
        CompletableFuture<Void> done = new CompletableFuture<>();
        keepTrying(spec, pod, inTurn, done);
        return done;
    }

    private void keepTrying(AttemptSpec spec, Pod pod, Executor lane, CompletableFuture<Void> done) {
        Threads.whenDone(CompletableFuture.supplyAsync(() -> tryOnce(spec, pod), lane), (sent, failure) -> {
            if (failure != null) {
                done.completeExceptionally(failure);
            } else if (Boolean.TRUE.equals(sent)) {
                done.complete(null);
            } else {
                Threads.later(threads, Duration.ofSeconds(2), () -> keepTrying(spec, pod, lane, done));
            }
        });
    }

    private boolean tryOnce(AttemptSpec spec, Pod pod) {
        try {
            if (waits(api.call(client -> client.resource(pod).get()))) {
                for (AttemptSpec.ShippedFile file :
                        LargeFiles.of(spec, Labels.has(pod, Role.EXECUTOR) ? Role.EXECUTOR : spec.role())) {
                    send(
                            pod,
                            files.require(file.path(), file.hash()),
                            LargeFiles.INBOX + "/" + LargeFiles.inboxName(file));
                }
            }
            return true;
        } catch (IOException | KubernetesClientException | Unavailable e) {
            if (!(e instanceof Unavailable)
                    && HOPELESS.matcher(e + " " + Texts.reason(e)).find()
                    && api.isReady()) {
                throw new Refused(
                        Texts.reason(e) + "; the worker needs the right to pods/exec, and the image needs sh");
            }
            LoggerFactory.getLogger(Uploads.class)
                    .info(
                            "an upload to {} will be tried again: {}",
                            pod.getMetadata().getName(),
                            Texts.reason(e));
            return false;
        }
    }

    /** A name of its own keeps two workers' uploads apart. */
    private void send(Pod pod, Path file, String target) throws IOException {
        String script =
                "[ -e \"$1.done\" ] && exec head -c \"$2\" >/dev/null; head -c \"$2\" >\"$1.$$\" && [ \"$(wc -c <\"$1.$$\")\" -eq \"$2\" ] && mv \"$1.$$\" \"$1\" && : >\"$1.done\"";
        try (InputStream in = Files.newInputStream(file)) {
            new Exec(api, pod, LargeFiles.CONTAINER)
                    .run(
                            in,
                            OutputStream.nullOutputStream(),
                            "sh",
                            "-c",
                            script,
                            "upload",
                            target,
                            String.valueOf(Files.size(file)));
        }
    }

    @Override
    public void close() {
        threads.shutdownNow();
    }
}
