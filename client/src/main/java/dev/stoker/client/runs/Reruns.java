package dev.stoker.client.runs;

import dev.stoker.activities.executions.HistoryReplay;
import dev.stoker.activities.executions.InputReader;
import dev.stoker.activities.executions.WorkerLiveness;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.definition.ParamChecks;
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
import dev.stoker.workflows.engine.Resumption;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.Setup;
import io.temporal.api.common.v1.WorkflowExecution;
import java.util.List;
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
        boolean isOpen = source.isOpen(id);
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
            runs.rerunWithStart(
                    id, rerun, delivery.requestId(), new TemporalRuns.RerunStart(null, RunOptions.NONE, queue));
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
        HistoryReplay.Replayed last = new HistoryReplay(runs.temporal().client())
                .last(id)
                .orElseThrow(() ->
                        new ConflictException(id + " was refused before it started, so there is nothing to rerun"));
        RunStatus before = runs.status(id);
        if (rerun.step() == null && request.definition == null && before.phase() == Phase.Succeeded) {
            RequestChecks.rerun(before, rerun);
        }
        Setup setup = last.state().setup;
        String profile = request.profile != null ? request.profile : setup.profile();
        Loaded loaded = load(runs, setup, profile);
        ParamChecks.checkAll(
                loaded,
                setup.givenWith(loaded.definition(), request.changedParams()),
                backend.clock().instant());
        dryRun(last.state(), loaded, profile);

        RunInput corrected =
                request.definition == null ? null : RunInput.of(backend.stores().configured(), loaded, Map.of(), null);
        RunOptions options = options(corrected, profile, last.execution());
        String queue = queueForClosedRun(runs, handle);
        String text = corrected == null ? null : corrected.text();
        RequestId requestId = CheckedRequest.newId();
        WorkflowExecution execution =
                runs.rerunWithStart(id, rerun, requestId, new TemporalRuns.RerunStart(text, options, queue));
        if (request.changesInput() && !runs.wasStartedBy(execution, requestId)) {
            throw new ConflictException(
                    "another rerun of " + id + " started first, so this one's definition and parameters were not used");
        }
        return handle.rerunOf(before);
    }

    private Loaded load(TemporalRuns runs, Setup setup, @Nullable String profile) {
        String on = setup.run().on();
        if (request.definition != null) {
            return request.definition.load(profile, on);
        }
        return new InputReader(runs.temporal().client())
                .read(id, setup.source())
                .load(profile, on);
    }

    /** Throws whatever the worker would refuse the rerun for, so that a refused rerun leaves no execution behind. */
    private void dryRun(RunState last, Loaded loaded, @Nullable String profile) {
        Setup old = last.setup;
        Map<String, Object> given = old.givenWith(loaded.definition(), request.changedParams());
        Map<String, Object> params = loaded.params(given, old.facts());
        // Resumption knows a corrected definition by a source that differs from the old one.
        String source =
                request.definition == null ? old.source() : loaded.request().file();
        Setup setup = new Setup(
                old.run(),
                loaded.definition(),
                profile,
                given,
                params,
                old.time(),
                source,
                old.workspace(),
                null,
                false);
        Resumption.of(
                last,
                setup,
                List.of(rerun),
                loaded.contents(),
                true,
                backend.clock().instant());
    }

    /** The runner and the namespace are left out, since a rerun keeps those of its run. */
    private RunOptions options(@Nullable RunInput corrected, @Nullable String profile, String resumeFrom) {
        RunOptions shipped = corrected == null ? RunOptions.NONE : corrected.options();
        return new RunOptions(
                request.changedParams(),
                profile,
                /* on= */ null,
                /* namespace= */ null,
                shipped.file(),
                shipped.files(),
                shipped.large(),
                resumeFrom,
                request.traceparent);
    }

    /** Nothing serves a private queue once its run has closed, so such a run gets a new worker and queue. */
    private String queueForClosedRun(TemporalRuns runs, RunHandle handle) {
        String queue = runs.queueOf(id);
        if (!TemporalRuns.isPrivateQueue(queue)) {
            return queue;
        }
        if (request.host == null) {
            throw new ConflictException(
                    "the steps of " + id + " ran inside a stoker command, so rerun it with stoker rerun");
        }
        WorkerHost.Hosted worker = request.host.start(runs.temporal());
        handle.hostedBy(worker);
        return worker.queue();
    }
}
