package dev.stoker.activities.service;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.Observer;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Watch;
import dev.stoker.activities.handover.Transfer;
import dev.stoker.activities.handover.TransferThreads;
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
import java.time.InstantSource;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** A job or a cluster, from its submission to its outcome. */
final class ServiceAttempt implements Watch {
    /** How long after a job's end its last lines may still arrive. */
    private static final Duration LOG_LAG = Duration.ofSeconds(60);

    private static final int PAGES_PER_POLL = 20;

    private final JobService service;
    private final Store store;
    private final JobLedger ledger;
    private final AttemptSpec spec;
    private final Observer observer;
    private final RemoteJob job;
    private final boolean isCluster;
    private final PrintedOutputs outputs;
    private final JobLog log;
    private final JobArtifacts artifacts;
    private final FailureBudget failures;
    private final InstantSource clock;
    private final Instant createdAt;
    private volatile boolean cancelled;
    private volatile boolean released;
    private boolean submitted;

    private boolean hasStarted;
    private @Nullable Instant successObservedAt;

    ServiceAttempt(
            JobService service,
            Store store,
            JobLedger ledger,
            AttemptSpec spec,
            Observer observer,
            TransferThreads transfers,
            InstantSource clock) {
        Placement placement = requireNonNull(spec.placement());
        this.clock = clock;
        this.createdAt = clock.instant();
        this.service = service;
        this.store = store;
        this.ledger = ledger;
        this.spec = spec;
        this.observer = observer;
        this.job = new RemoteJob(spec.ref().name(), RemoteCluster.of(placement));
        this.isCluster = placement.cluster().equals(spec.ref());
        this.outputs = new PrintedOutputs(spec);
        this.log = new JobLog(service, job, store, spec.ref(), outputs::offer);
        this.artifacts = new JobArtifacts(service, store, transfers, spec);
        this.failures = new FailureBudget(spec.task().pendingTimeout());
        this.submitted = observer.submittedBefore();
    }

    /** Polls the service once and acts on the answer. Returns true when no further poll is needed. */
    boolean reconcile() {
        if (released) {
            artifacts.abandon();
            return true;
        }
        Optional<Outcome> outcome;
        try {
            outcome = advance();
            failures.clear();
        } catch (Exception | Error e) {
            if (Failures.isBug(e)) {
                LoggerFactory.getLogger(ServiceAttempt.class).error("cannot follow {}", job.name(), e);
            }
            outcome =
                    failures.after(e, submitted, clock.instant()).or(() -> keepWaiting(Failures.reason(e), !submitted));
        }
        outcome.ifPresent(ended -> artifacts.abandon());
        outcome.ifPresent(observer::ended);
        return outcome.isPresent();
    }

    private Optional<Outcome> advance() throws IOException {
        // The removal that follows deals with a cluster, and with a job whose submission got no answer.
        if (cancelled && (isCluster || !submitted)) {
            return Optional.of(Outcome.cancelled("it was stopped"));
        } else if (!submitted && !isCluster && spec.usesArtifacts()) {
            Transfer staging =
                    artifacts.stage(job, () -> new Applications(spec, observer, store).application(), ledger);
            Outcome staged = staging.result().getNow(null);
            if (staged == null) {
                return keepWaiting(staging.status(), true);
            } else if (staged.phase() != Phase.Succeeded) {
                return Optional.of(staged);
            }
        }
        if (!submitted && !submit()) {
            return Optional.empty();
        }
        Report report = requireReport(isCluster ? service.observe(job.cluster()) : service.observe(job));
        boolean wholeLog = isCluster || report.stage() == Report.Stage.ABSENT || log.copy(PAGES_PER_POLL);
        if (cancelled && report.isActive() && !isCluster) {
            service.cancel(job);
        }
        return switch (report.stage()) {
            case WAITING -> keepWaiting(requireNonNull(report.waiting()), !hasStarted);
            case RUNNING -> {
                hasStarted = true;
                observer.progress(true, null);
                yield Optional.empty();
            }
            case ABSENT -> Optional.of(Outcome.failed(Cause.ClusterLost, "something else removed " + job.name()));
            case FAILED ->
                Optional.of(LastLines.add(
                        requireNonNull(report.failure()), spec, store.log(spec.ref(), Role.DRIVER.label())));
            case SUCCEEDED -> success(wholeLog).flatMap(this::withArtifacts);
        };
    }

    static Report requireReport(@Nullable Report report) {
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
        // A removal that ran during the submission has deleted the entry, so it is written again.
        ledger.add(removal);
        submitted = true;
        observer.submitted();
        return true;
    }

    private Optional<Outcome> keepWaiting(String reason, boolean isPending) {
        Duration limit = spec.task().pendingTimeout();
        if (isPending && createdAt.plus(limit).isBefore(clock.instant())) {
            return Optional.of(Outcome.failed(
                    Cause.Unschedulable, "it did not start within " + Durations.format(limit) + ": " + reason));
        }
        observer.progress(hasStarted, reason);
        return Optional.empty();
    }

    /** Outputs come in the log, which lags behind the job. */
    private Optional<Outcome> success(boolean wholeLog) {
        Outcome outcome = outputs.outcome("", 0);
        if (successObservedAt == null) {
            successObservedAt = clock.instant();
        }
        // The unread part of a log may hold a later value.
        boolean certain = wholeLog || spec.wanted().isEmpty();
        boolean complete =
                outcome.phase() == Phase.Succeeded && outcome.outputs().keySet().containsAll(spec.wanted());
        Duration limit = wholeLog ? LOG_LAG : LOG_LAG.multipliedBy(10);
        boolean late = successObservedAt.plus(limit).isBefore(clock.instant());
        if (certain) {
            return complete || cancelled || late ? Optional.of(outcome) : Optional.empty();
        } else if (cancelled || late) {
            outputs.gap();
            return Optional.of(outputs.outcome("", 0));
        }
        return Optional.empty();
    }

    /** Empty while they are being saved. */
    private Optional<Outcome> withArtifacts(Outcome read) {
        if (read.phase() != Phase.Succeeded || spec.artifacts().isEmpty()) {
            return Optional.of(read);
        } else if (cancelled) {
            return Optional.of(Outcome.cancelled("it was stopped before its artifacts were saved"));
        }
        Transfer saving = artifacts.save(job);
        observer.progress(true, saving.status());
        return Optional.ofNullable(saving.result().getNow(null))
                .map(saved -> saved.phase() == Phase.Succeeded ? read.withArtifacts(saved.artifacts()) : saved);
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
