package dev.stoker.client.runs;

import dev.stoker.activities.executions.ClosedRun;
import dev.stoker.activities.executions.HistoryReplay;
import dev.stoker.activities.executions.RerunStarter;
import dev.stoker.activities.executions.WorkerLiveness;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.definition.RunInput;
import dev.stoker.client.runsource.RunControl;
import dev.stoker.client.runsource.RunSource;
import dev.stoker.client.runsource.StatusReading;
import dev.stoker.client.runsource.TemporalRuns;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RequestId;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.RequestChecks;
import io.temporal.api.common.v1.WorkflowExecution;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Carries out one {@link RerunRequest}. */
final class Reruns {
    private final Backend backend;
    private final RerunRequest request;
    private final String id;
    private final Rerun rerun;

    Reruns(Backend backend, RerunRequest request) {
        this.backend = backend;
        this.request = request;
        this.id = request.id;
        this.rerun = request.toRerun();
    }

    static WorkerHost.@Nullable Hosted takeOverIfOrphaned(TemporalRuns runs, String queue, @Nullable WorkerHost host) {
        return host != null && WorkerLiveness.isOrphaned(queue) ? host.takeOver(runs.temporal(), queue) : null;
    }

    RunHandle start(RunSource source) {
        boolean isOpen = isOpen(source);
        if (isOpen && request.changesInput()) {
            throw new ConflictException(
                    id + " is still open, so its definition and parameters cannot change; cancel it first");
        }
        if (!(source instanceof TemporalRuns runs)) {
            return withoutServer(source, isOpen);
        }
        // Whoever asked for the rerun is shown its refusal, and not the run behind it.
        RunHandle handle = new RunHandle(id, runs, backend)
                .readingBy(() -> runs.readLatest(id).status());
        try {
            return isOpen ? ofOpenRun(runs, handle) : ofClosedRun(runs, handle);
        } catch (RuntimeException e) {
            handle.close();
            throw e;
        }
    }

    private boolean isOpen(RunSource source) {
        try {
            return source.isOpen(id);
        } catch (NotFoundException e) {
            // The store may have a run that Temporal has dropped.
            if (source instanceof TemporalRuns) {
                return false;
            }
            throw e;
        }
    }

    private RunHandle withoutServer(RunSource source, boolean isOpen) {
        if (!isOpen) {
            throw new ConflictException(
                    "a closed run can be rerun only from a Temporal server; start one with stoker dev, or use holdOnFailure");
        }
        RunStatus before = source.status(id);
        RequestChecks.rerun(before, rerun);
        source.send(id, RunControl.RERUN, rerun);
        if (rerun.mark() != null) {
            MarkVerdict.await(source, before, rerun.mark());
        }
        return new RunHandle(id, source, backend).rerunOf(before);
    }

    private RunHandle ofOpenRun(TemporalRuns runs, RunHandle handle) {
        String queue = runs.queueOf(id);
        handle.hostedBy(takeOverIfOrphaned(runs, queue, request.host));
        CheckedRequest delivery = CheckedRequest.to(runs, id);
        handle.rerunOf(delivery.status());
        if (handle.isHosted() && rerun.step() == null) {
            // This takes up a run whose process was killed. No step need have failed yet, so an update could be
            // refused.
            delivery.signal(RunControl.RERUN, rerun);
            return handle;
        }
        RequestChecks.rerun(delivery.status(), rerun);
        checkByReplay(runs, delivery.reading());
        if (delivery.tryUpdate(RunControl.RERUN, rerun)) {
            return handle;
        }
        if (TemporalRuns.isPrivateQueue(queue)) {
            delivery.signal(RunControl.RERUN, rerun);
        } else {
            // The signal comes with a start, in case the run has closed in the meantime.
            runs.rerunStarter().signalWithStart(id, rerun, delivery.requestId(), RerunStarter.Changes.NONE, queue);
        }
        return handle;
    }

    /** A status does not show whether a skipped step would only be skipped again, nor which outputs a mark needs. */
    private void checkByReplay(TemporalRuns runs, StatusReading reading) {
        String step = rerun.step();
        boolean isSkipped = step != null
                && reading.status()
                        .step(step)
                        .filter(named -> named.phase() == Phase.Skipped)
                        .isPresent();
        if (rerun.mark() == null ? isSkipped : !reading.fromWorker()) {
            new HistoryReplay(runs.temporal().client())
                    .last(id)
                    .ifPresent(last -> RequestChecks.rerun(last.state(), rerun));
        }
    }

    private RunHandle ofClosedRun(TemporalRuns runs, RunHandle handle) {
        RerunStarter starter = runs.rerunStarter();
        ClosedRun closed = starter.find(id);
        RunStatus before = runs.statusOrSaved(id);
        if (closed.state() == null && request.definition == null) {
            RequestChecks.rerun(before, rerun);
        }
        boolean takesDeployed = request.version != null;
        String profile = takesDeployed || request.profile != null ? request.profile : closed.profile();
        Loaded loaded = request.definition == null
                ? null
                : request.definition.load(profile, closed.run().on());
        starter.check(closed, rerun, loaded, profile, request.changedParams(), takesDeployed);

        RunInput corrected =
                loaded == null ? null : RunInput.of(backend.stores().configured(), loaded, Map.of(), null);
        RerunStarter.Changes changes =
                new RerunStarter.Changes(corrected == null ? null : corrected.text(), options(corrected, profile));
        RequestId requestId = CheckedRequest.newId();
        WorkflowExecution execution = starter.start(closed, rerun, requestId, changes, queueFor(closed, runs, handle));
        if (request.changesInput() && !starter.wasStartedBy(execution, requestId)) {
            throw new ConflictException(
                    "another rerun of " + id + " started first, so this one's definition and parameters were not used");
        }
        if (closed.state() == null) {
            // Only the worker could make the checks.
            RunStatus started = handle.statusOnceLoaded();
            if (started.refused() != null) {
                throw new ConflictException(String.valueOf(started.message()));
            }
        }
        return handle.rerunOf(before);
    }

    /** The runner and the namespace are left out, since a rerun keeps those of its run. */
    private RunOptions options(@Nullable RunInput corrected, @Nullable String profile) {
        RunOptions shipped = corrected == null ? RunOptions.NONE : corrected.options();
        return new RunOptions(
                        request.changedParams(),
                        profile,
                        /* on= */ null,
                        /* namespace= */ null,
                        shipped.file(),
                        shipped.files(),
                        shipped.large(),
                        /* resumeFrom= */ null,
                        request.traceparent)
                .ofVersion(request.version);
    }

    /** Nothing serves a private queue once its run has closed, so such a run gets a new worker and queue. */
    private String queueFor(ClosedRun closed, TemporalRuns runs, RunHandle handle) {
        if (!closed.needsHost()) {
            return closed.sharedQueueOr(backend.taskQueue());
        }
        if (request.deployedQueue != null) {
            return request.deployedQueue;
        }
        if (request.host == null) {
            throw RerunStarter.lacksHost(id);
        }
        WorkerHost.Hosted worker = request.host.start(runs.temporal());
        handle.hostedBy(worker);
        return worker.queue();
    }
}
