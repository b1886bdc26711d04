package dev.stoker.activities.service;

import dev.stoker.activities.Refused;
import dev.stoker.activities.handover.ArtifactIntake;
import dev.stoker.activities.handover.Transfer;
import dev.stoker.activities.handover.TransferThreads;
import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.transfer.HelperFailure;
import dev.stoker.activities.transfer.HelperReplies;
import dev.stoker.activities.transfer.HelperRequests;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Copies one job's inputs from the store to its service's bucket, and its artifacts back, off the threads that poll. */
final class JobArtifacts {
    private final JobService service;
    private final ArtifactStore store;
    private final TransferThreads threads;
    private final AttemptSpec spec;

    private @Nullable Transfer staging;
    private @Nullable Transfer saving;

    JobArtifacts(JobService service, Store store, TransferThreads threads, AttemptSpec spec) {
        this.service = service;
        this.store = new ArtifactStore(store);
        this.threads = threads;
        this.spec = spec;
    }

    /** What a helper is asked once the job has succeeded. All are checked before any is sent. */
    static byte[] requests(List<String> names) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        HelperRequests requests = new HelperRequests(bytes);
        try {
            for (String name : names) {
                requests.check(name);
            }
            for (String name : names) {
                requests.send(name);
            }
            requests.end();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    /** Begins to stage the inputs, unless that has begun. */
    Transfer stage(RemoteJob job, Supplier<Application> application, JobLedger ledger) {
        Removal removal = Removal.of(spec.ref()).on(spec.placement());
        if (staging == null) {
            bucket().checkPassesArtifacts(application.get());
            staging = threads.fetch(
                    spec,
                    transfer -> {
                        // An earlier worker's job may be reading them.
                        if (!spec.inputs().isEmpty()
                                && ServiceAttempt.requireReport(service.observe(job))
                                                .stage()
                                        == Report.Stage.ABSENT) {
                            ledger.add(removal);
                            try (InputBundle inputs = new InputBundle(store, spec.inputs())) {
                                inputs.putIn(bucket(), job);
                            }
                            // A removal that ran meanwhile has deleted the entry.
                            ledger.add(removal);
                        }
                        return Outcome.succeeded(Map.of());
                    },
                    () -> {});
        }
        return staging;
    }

    /** Begins to save the artifacts of a job that has succeeded, unless that has begun. */
    Transfer save(RemoteJob job) {
        if (saving == null) {
            saving = threads.save(spec, transfer -> receive(job), () -> {});
        }
        return saving;
    }

    private Outcome receive(RemoteJob job) throws IOException {
        try (InputStream object = bucket().openArtifacts(job)
                .orElseThrow(
                        () -> new HelperFailure(
                                HelperFailure.Kind.BAD_ARTIFACT,
                                "its driver ended without handing over its artifacts; end the job by returning, or with sys.exit"))) {
            HelperReplies replies = new HelperReplies(new BufferedInputStream(object));
            Map<String, HelperReplies.Checked> checked = new LinkedHashMap<>();
            for (String name : spec.artifacts()) {
                checked.put(name, ArtifactIntake.checked(replies, name));
            }
            ArtifactIntake intake = new ArtifactIntake(store, spec.ref());
            Map<String, Artifact> stored = new LinkedHashMap<>();
            for (Map.Entry<String, HelperReplies.Checked> artifact : checked.entrySet()) {
                stored.put(artifact.getKey(), intake.receive(replies, artifact.getKey(), artifact.getValue()));
            }
            return Outcome.succeeded(Map.of()).withArtifacts(stored);
        }
    }

    private ArtifactStaging bucket() {
        if (service instanceof ArtifactStaging bucket) {
            return bucket;
        }
        throw new Refused("its runner cannot pass artifacts");
    }

    void abandon() {
        Stream.of(staging, saving)
                .filter(Objects::nonNull)
                .forEach(transfer -> transfer.stop(Outcome.cancelled("it was stopped")));
    }
}
