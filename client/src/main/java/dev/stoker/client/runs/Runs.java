package dev.stoker.client.runs;

import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.days.RunEnds;
import dev.stoker.activities.executions.Executions;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.api.RunSummary;
import dev.stoker.client.api.StokerException;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.pipelines.DeployedDefinition;
import dev.stoker.client.pipelines.RangeBound;
import dev.stoker.client.records.RunRecords;
import dev.stoker.client.runsource.RunControl;
import dev.stoker.client.runsource.RunSource;
import dev.stoker.client.runsource.TemporalRuns;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.RequestChecks;
import java.util.List;

/** One caller's requests about runs. Each method throws a {@link StokerException} if it cannot do what was asked. */
public final class Runs {
    private final Backend backend;
    private final Caller caller;

    public Runs(Backend backend, Caller caller) {
        this.backend = backend;
        this.caller = caller;
    }

    /** Checks the definition and its parameters, and starts a run on the Temporal server. No worker need be up. */
    public RunHandle start(StartRequest request) {
        return ClientErrors.call(() -> new RunStarter(backend, caller).start(request));
    }

    /**
     * Starts a run with no Temporal server: the host gives both the Temporal and the worker. Other processes on this
     * machine can see and control the run while the handle is being followed.
     */
    public RunHandle startEmbedded(StartRequest request, EmbeddedHost host) {
        return ClientErrors.call(() -> new RunStarter(backend, caller).startEmbedded(request, host));
    }

    /** A handle on a run that exists already. An unknown id is reported when the handle is used. */
    public RunHandle attach(String id) {
        return ClientErrors.call(() -> new RunHandle(id, source(), backend));
    }

    /** The same, but if the process that ran the run's steps on this machine has ended, the host takes them over. */
    public RunHandle attach(String id, WorkerHost host) {
        return ClientErrors.call(() -> {
            RunSource source = source();
            RunHandle handle = new RunHandle(id, source, backend);
            if (source instanceof TemporalRuns temporal) {
                handle.hostedBy(Reruns.takeOverIfOrphaned(temporal, temporal.queueOf(id), host));
            }
            return handle;
        });
    }

    /** A run that Temporal's retention has dropped is read from the store. */
    public RunStatus status(String id) {
        return ClientErrors.call(() -> {
            try {
                return source().status(id);
            } catch (NotFoundException unknown) {
                return RunRecords.savedStatus(backend.stores().configured(), id).orElseThrow(() -> unknown);
            }
        });
    }

    /** The newest first, including those that only the store has. */
    public List<RunSummary> list(RunQuery query) {
        return ClientErrors.call(() -> new RunList(backend, query).from(source()));
    }

    /** Has the run stop its steps, run its {@code finally} steps and clean up. It does not wait for that. */
    public void cancel(String id) {
        sendToOpenRun(id, RunControl.CANCEL);
    }

    /** Closes the run at once, with no {@code finally} steps. The sweeper removes its pods. */
    public void terminate(String id) {
        sendToOpenRun(id, RunControl.TERMINATE);
    }

    /** Has the run start no more attempts. Those under way go on. */
    public void pause(String id) {
        sendToOpenRun(id, RunControl.PAUSE);
    }

    public void resume(String id) {
        sendToOpenRun(id, RunControl.RESUME);
    }

    private void sendToOpenRun(String id, RunControl control) {
        ClientErrors.run(() -> {
            RunSource source = source();
            source.requireOpen(id);
            source.send(id, control);
        });
    }

    /** Approves or rejects a step that waits, in the caller's name, and returns the step's name. */
    public String answer(ApprovalRequest request) {
        return ClientErrors.call(() -> {
            RunSource source = source();
            source.requireOpen(request.id());
            CheckedRequest delivery = CheckedRequest.to(source, request.id());
            Decision asked = new Decision(request.step(), request.reject(), caller.name(), request.comment());
            // The step is named in what is sent, so that a request that arrives late cannot answer another step.
            String step = RequestChecks.approval(delivery.status(), asked);
            Decision decision = new Decision(step, request.reject(), caller.name(), request.comment());
            if (!delivery.tryUpdate(RunControl.APPROVE, decision)) {
                delivery.signal(RunControl.APPROVE, decision);
            }
            return step;
        });
    }

    /** Runs part of an open or a closed run again, and keeps its other results. */
    public RunHandle rerun(RerunRequest request) {
        return ClientErrors.call(() -> {
            if (request.latest && !(request.definition instanceof DeployedDefinition)) {
                if (request.definition != null) {
                    throw new InvalidRequestException("give --latest or --file, not both");
                }
                RunStatus last = status(request.id);
                DeployedVersion deployed = DeployedVersion.of(backend, caller, last.pipeline());
                last.ref().ifPresent(deployed::requireSamePlace);
                deployed.applyTo(request);
            }
            RunHandle run = new Reruns(backend, request).start(source());
            run.beforeRerun()
                    .filter(before -> before.version() != null && request.definition == null && request.mark == null)
                    .ifPresent(before -> DeployedVersion.compare(backend, caller, before, request.notices));
            return run;
        });
    }

    /** The id of a deployed pipeline's run for a day, or for one time of a day that has several. */
    public String idOf(String pipeline, RangeBound when) {
        return ClientErrors.call(() -> {
            RunEnds temporal = new RunEnds(
                    new Executions(backend.temporal().require("--date").client()));
            CalendarStore calendar = backend.calendar();
            return DayRuns.of(calendar, calendar.view(backend.clock().instant()), pipeline, when)
                    .id(id -> temporal.find(id).isPresent());
        });
    }

    /** Settles a step of an open or a closed run in the caller's name. The run goes on from that result. */
    public RunHandle mark(MarkRequest request) {
        return ClientErrors.call(() -> rerun(request.toRerun(caller)));
    }

    private RunSource source() {
        return RunSource.open(backend, caller);
    }
}
