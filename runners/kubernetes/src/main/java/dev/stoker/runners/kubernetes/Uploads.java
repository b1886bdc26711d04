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
    /** Failures that a retry cannot fix. Any other may be the node's, which the pod's own diagnosis will show. */
    private static final Pattern PERMANENT_FAILURE =
            Pattern.compile("(?i)forbidden|\\b403\\b|exit code 12[67]|no space left");

    /** A run's uploads share this many sequential lanes, so that one run takes at most half of the threads. */
    private static final int LANES = 32;

    private static final Duration RETRY_DELAY = Duration.ofSeconds(2);

    /**
     * Writes $2 bytes of its input to the file $1, and then marks that as done. The temporary name has the shell's process
     * ID, which keeps two workers' uploads apart. If the file is done already, it only consumes the input.
     */
    private static final String RECEIVE_SCRIPT = "[ -e \"$1.done\" ] && exec head -c \"$2\" >/dev/null; "
            + "head -c \"$2\" >\"$1.$$\" && [ \"$(wc -c <\"$1.$$\")\" -eq \"$2\" ] "
            + "&& mv \"$1.$$\" \"$1\" && : >\"$1.done\"";

    private final KubeApi api;
    private final ShippedFiles files;
    private final ScheduledExecutorService scheduler;
    /** The values are weak, so a lane is dropped once no upload uses it. */
    private final Map<String, Executor> lanes =
            CacheBuilder.newBuilder().weakValues().<String, Executor>build().asMap();

    private final Map<String, CompletableFuture<Void>> uploadsByUid = CacheBuilder.newBuilder()
            .maximumSize(10_000)
            .<String, CompletableFuture<Void>>build()
            .asMap();

    Uploads(KubeApi api, Store store) {
        this(api, store, Threads.scheduler("uploads", 2 * LANES));
    }

    /** Closing this shuts the scheduler down. */
    Uploads(KubeApi api, Store store, ScheduledExecutorService scheduler) {
        this.scheduler = scheduler;
        this.api = api;
        this.files = new ShippedFiles(store);
    }

    /** Starts the pod's upload if it is due, and calls {@code onFailure} if that fails. The next call then throws why. */
    void startIfDue(AttemptSpec spec, Pod pod, Runnable onFailure) {
        if (!waitsForUpload(pod)) {
            return;
        }
        CompletableFuture<Void> upload =
                uploadsByUid.computeIfAbsent(pod.getMetadata().getUid(), absent -> upload(spec, pod));
        try {
            upload.getNow(null);
        } catch (CompletionException e) {
            throw new Refused("its large files could not be uploaded: " + Texts.reason(e));
        }
        Threads.whenDone(upload, (done, failure) -> {
            if (failure != null) {
                onFailure.run();
            }
        });
    }

    private static boolean waitsForUpload(@Nullable Pod pod) {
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
        Executor executor = lanes.computeIfAbsent(lane, absent -> MoreExecutors.newSequentialExecutor(scheduler));
        CompletableFuture<Void> done = new CompletableFuture<>();
        uploadWithRetries(spec, pod, executor, done);
        return done;
    }

    private void uploadWithRetries(AttemptSpec spec, Pod pod, Executor lane, CompletableFuture<Void> done) {
        Threads.whenDone(CompletableFuture.supplyAsync(() -> tryOnce(spec, pod), lane), (sent, failure) -> {
            if (failure != null) {
                done.completeExceptionally(failure);
            } else if (Boolean.TRUE.equals(sent)) {
                done.complete(null);
            } else {
                Threads.later(scheduler, RETRY_DELAY, () -> uploadWithRetries(spec, pod, lane, done));
            }
        });
    }

    /** Returns false if the upload should be tried again. */
    private boolean tryOnce(AttemptSpec spec, Pod pod) {
        try {
            if (waitsForUpload(api.call(client -> client.resource(pod).get()))) {
                Role role = Labels.has(pod, Role.EXECUTOR) ? Role.EXECUTOR : spec.role();
                for (AttemptSpec.ShippedFile file : LargeFiles.of(spec, role)) {
                    send(
                            pod,
                            files.require(file.path(), file.hash()),
                            LargeFiles.INBOX + "/" + LargeFiles.inboxName(file));
                }
            }
            return true;
        } catch (IOException | KubernetesClientException | Unavailable e) {
            if (!(e instanceof Unavailable)
                    && PERMANENT_FAILURE.matcher(e + " " + Texts.reason(e)).find()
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

    private void send(Pod pod, Path file, String target) throws IOException {
        String[] command = {"sh", "-c", RECEIVE_SCRIPT, "upload", target, String.valueOf(Files.size(file))};
        try (InputStream in = Files.newInputStream(file)) {
            new Exec(api, pod, LargeFiles.CONTAINER).run(in, OutputStream.nullOutputStream(), command);
        }
    }

    @Override
    public void close() {
        scheduler.shutdownNow();
    }
}
