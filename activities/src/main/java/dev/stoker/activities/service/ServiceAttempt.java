package dev.stoker.activities.service;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.Observer;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Watch;
import dev.stoker.activities.logs.LastLines;
import dev.stoker.activities.outputs.PrintedOutputs;
import dev.stoker.activities.step.FailureBudget;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Failures;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.value.Durations;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Placement;
import dev.stoker.workflows.state.Removal;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** A job or a cluster, from its submission to its outcome. */
final class ServiceAttempt implements Watch {
    /** How long after a job's end its last lines may still arrive. */
    private static final Duration LATE_LINES = Duration.ofSeconds(60);

    private static final int PAGES_AT_ONCE = 20;

    private final JobService service;
    private final Store store;
    private final JobLedger ledger;
    private final AttemptSpec spec;
    private final Observer observer;
    private final RemoteJob job;
    private final boolean isCluster;
    private final PrintedOutputs outputs;
    private final JobLog log;
    private final FailureBudget setbacks;
    private final Instant begunAt = Instant.now();
    private volatile boolean cancelled;
    private volatile boolean released;
    private boolean submitted;

    private boolean ran;
    private @Nullable Instant endSeen;

    ServiceAttempt(JobService service, Store store, JobLedger ledger, AttemptSpec spec, Observer observer) {
        Placement placement = requireNonNull(spec.placement());
        this.service = service;
        this.store = store;
        this.ledger = ledger;
        this.spec = spec;
        this.observer = observer;
        this.job = new RemoteJob(spec.ref().name(), RemoteCluster.of(placement));
        this.isCluster = placement.cluster().equals(spec.ref());
        this.outputs = new PrintedOutputs(spec);
        this.log = new JobLog(service, job, store, spec.ref(), outputs::offer);
        this.setbacks = new FailureBudget(spec.task().pendingTimeout());
        this.submitted = observer.submittedBefore();
    }

    /** Takes one look, and tells whether there is no need of another. */
    boolean look() {
        if (released) {
            return true;
        }
        Optional<Outcome> outcome;
        try {
            outcome = advance();
            setbacks.clear();
        } catch (Exception | Error e) {
            if (Failures.isBug(e)) {
                LoggerFactory.getLogger(ServiceAttempt.class).error("cannot follow {}", job.name(), e);
            }
            outcome = setbacks.after(e, submitted, Instant.now()).or(() -> waits(Failures.reason(e), !submitted));
        }
        outcome.ifPresent(observer::ended);
        return outcome.isPresent();
    }

    private Optional<Outcome> advance() throws IOException {
        // The removal that follows deals with a cluster, and with a job whose submission got no answer.
        if (cancelled && (isCluster || !submitted)) {
            return Optional.of(Outcome.cancelled("it was stopped"));
        } else if (!submitted && !submit()) {
            return Optional.empty();
        }
        Report report = given(isCluster ? service.observe(job.cluster()) : service.observe(job));
        boolean wholeLog = isCluster || report.stage() == Report.Stage.ABSENT || log.copy(PAGES_AT_ONCE);
        if (cancelled && report.isActive() && !isCluster) {
            service.cancel(job);
        }
        return switch (report.stage()) {
            case WAITING -> waits(requireNonNull(report.waiting()), !ran);
            case RUNNING -> {
                ran = true;
                observer.progress(true, null);
                yield Optional.empty();
            }
            case ABSENT -> Optional.of(Outcome.failed(Cause.ClusterLost, "something else removed " + job.name()));
            case FAILED ->
                Optional.of(LastLines.add(
                        requireNonNull(report.failure()), spec, store.log(spec.ref(), Role.DRIVER.label())));
            case SUCCEEDED -> success(wholeLog);
        };
    }

    static Report given(@Nullable Report report) {
        if (report == null) {
            throw new Refused("its runner is broken: observe returned null");
        }
        return report;
    }

    private boolean submit() throws IOException {
        if (!observer.isCurrent()) {
            return false;
        }
        Removal removal = Removal.of(spec.ref()).on(spec.placement());
        Applications applications = new Applications(spec, observer, store);
        ledger.add(removal);
        try {
            if (isCluster) {
                service.provision(job.cluster(), applications.bootstrap());
            } else {
                service.submit(job, applications.application());
            }
        } catch (Refused e) {
            // Nothing was made, and a sweep would be refused as well.
            ledger.remove(spec.ref());
            throw e;
        }
        // A removal that overtook the submission has struck it out.
        ledger.add(removal);
        submitted = true;
        observer.submitted();
        return true;
    }

    private Optional<Outcome> waits(String reason, boolean limited) {
        Duration limit = spec.task().pendingTimeout();
        if (limited && begunAt.plus(limit).isBefore(Instant.now())) {
            return Optional.of(Outcome.failed(
                    Cause.Unschedulable, "it did not start within " + Durations.format(limit) + ": " + reason));
        }
        observer.progress(ran, reason);
        return Optional.empty();
    }

    /** Outputs come in the log, which lags behind the job. */
    private Optional<Outcome> success(boolean wholeLog) {
        Outcome outcome = outputs.outcome("", 0);
        if (endSeen == null) {
            endSeen = Instant.now();
        }
        // The unread part of a log may hold a later value.
        boolean certain = wholeLog || spec.wanted().isEmpty();
        boolean complete =
                outcome.phase() == Phase.Succeeded && outcome.outputs().keySet().containsAll(spec.wanted());
        boolean late = endSeen.plus(wholeLog ? LATE_LINES : LATE_LINES.multipliedBy(10))
                .isBefore(Instant.now());
        if (certain) {
            return complete || cancelled || late ? Optional.of(outcome) : Optional.empty();
        } else if (cancelled || late) {
            outputs.gap();
            return Optional.of(outputs.outcome("", 0));
        }
        return Optional.empty();
    }

    @Override
    public void cancel() {
        cancelled = true;
    }

    @Override
    public void release() {
        released = true;
    }
}
