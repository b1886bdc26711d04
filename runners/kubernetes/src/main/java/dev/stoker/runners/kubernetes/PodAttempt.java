package dev.stoker.runners.kubernetes;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Observer;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.Watch;
import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.activities.support.Failures;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.api.PodCache;
import dev.stoker.runners.kubernetes.diagnosis.Diagnosis;
import dev.stoker.runners.kubernetes.diagnosis.Finding;
import dev.stoker.runners.kubernetes.diagnosis.PodSnapshot;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes one attempt from its submission to its outcome. It has no thread: each change to its pods, and each deadline,
 * has it look at everything once more.
 */
final class PodAttempt implements Watch {
    private static final Logger LOG = LoggerFactory.getLogger(PodAttempt.class);
    private static final Duration AGAIN = Duration.ofSeconds(1);

    /** How long a node may fail to serve the log that holds a step's outputs. */
    private static final Duration UNREADABLE = Duration.ofMinutes(2);

    /** How long a stop waits for a log that is still being read. */
    private static final Duration AFTER_CANCEL = Duration.ofSeconds(10);

    private final String name;
    private final Observer observer;
    private final Supplier<NamespaceContext> sites;
    private final ScheduledExecutorService pool;
    private final Runnable stop;
    private final WaitTimeouts patience;
    private final ExecutorProbe probe;
    private final EndedExecutors ended = new EndedExecutors();
    private final AtomicBoolean queued = new AtomicBoolean();
    /** By name, with those that have been deleted since. */
    private final Map<String, Pod> executors = new ConcurrentHashMap<>();

    private volatile @Nullable Pod pod;
    private volatile boolean gone;
    private volatile boolean cancelled;
    private volatile boolean over;
    private AttemptSpec spec;
    private @Nullable NamespaceContext site;
    private Runnable unlisten = () -> {};
    private @Nullable Future<?> alarm;
    private boolean tried;
    private boolean submitted;
    private boolean owned;
    private boolean stopped;
    private @Nullable Instant endSeenAt;
    private @Nullable CompletableFuture<Outcome> outcome;

    /** {@code stop} deletes the attempt's pods. */
    PodAttempt(
            AttemptSpec spec,
            Observer observer,
            Supplier<NamespaceContext> sites,
            ScheduledExecutorService pool,
            Runnable stop) {
        this.spec = spec;
        this.name = spec.ref().name();
        this.observer = observer;
        this.sites = sites;
        this.pool = pool;
        this.stop = stop;
        this.patience = new WaitTimeouts(spec.task().pendingTimeout());
        this.probe = new ExecutorProbe(spec, patience);
    }

    @Override
    public void cancel() {
        cancelled = true;
        wake();
    }

    @Override
    public void release() {
        over = true;
        wake();
    }

    void wake() {
        if (queued.compareAndSet(false, true)) {
            Threads.later(pool, Duration.ZERO, this::look);
        }
    }

    private void changed(Pod changed, boolean isGone) {
        if (!changed.getMetadata().getName().equals(name)) {
            executors.put(changed.getMetadata().getName(), changed);
        } else if (!gone) {
            pod = changed;
            gone = isGone;
        }
        wake();
    }

    private synchronized void look() {
        queued.set(false);
        if (alarm != null) {
            alarm.cancel(false);
        }
        try {
            if (!over) {
                advance();
            }
        } catch (KubernetesClientException e) {
            refused(e);
        } catch (StatusRuntimeException e) {
            hold(WaitTimeouts.outage(submitted, "Temporal cannot be reached: " + Texts.reason(e)));
        } catch (Unavailable e) {
            hold(submitted ? WaitTimeouts.outage(true, e.getMessage()) : patience.blocked(e.getMessage()));
        } catch (Refused e) {
            end(Outcome.failed(Cause.Misconfigured, e.getMessage()));
        } catch (RuntimeException | Error e) {
            LOG.error("cannot run {}", name, e);
            end(Outcome.failed(Cause.Misconfigured, "Stoker could not run it: " + Failures.reason(e)));
        }
        if (over) {
            letGo();
        }
    }

    private void advance() {
        if (site == null) {
            site = sites.get();
            unlisten = site.pods().listen(name, this::changed);
        }
        if (!submitted && !submit(site)) {
            return;
        }
        if (cancelled && !stopped) {
            stopped = true;
            stop.run();
        }
        boolean isGone = gone;
        Pod current = requireNonNull(pod);
        if (isGone || Pods.hasEnded(current)) {
            conclude(site, current, isGone);
        } else {
            observe(site, current);
        }
    }

    private boolean submit(NamespaceContext at) {
        PodSubmitter submission = new PodSubmitter(at, spec, observer);
        // Only a first try with nothing in the watch can skip the look: the pod's creation will say if it exists.
        boolean mayExist =
                tried || cancelled || spec.adopted() || observer.submittedBefore() || spec.role() == Role.DRIVER;
        Optional<Pod> found = pod != null
                ? Optional.of(pod)
                : mayExist ? submission.existing() : at.pods().get(name);
        if (found.isEmpty() && (cancelled || submission.wasMadeBefore())) {
            end(cancelled ? Outcome.cancelled("it was stopped before it started") : Diagnosis.vanished());
            return false;
        } else if (found.isEmpty() && !observer.isCurrent()) {
            wakeIn(AGAIN);
            return false;
        }
        if (found.isEmpty()) {
            // Only a new pod needs the nodes. One that is adopted has its sizes, whatever has become of them.
            spec = new NodeSizes(at.api()).fill(spec);
        }
        tried = true;
        Pod made = found.or(new PodSubmitter(at, spec, observer)::submit).orElse(null);
        if (made == null) {
            hold(patience.queued("waiting for drivers that started earlier to get their executors"));
            return false;
        }
        submitted = true;
        observer.submitted();
        at.pods().offer(made);
        synchronized (at.pods()) {
            pod = requireNonNullElse(pod, at.pods().get(name).orElse(made));
            gone = gone || at.pods().get(name).isEmpty();
            at.pods()
                    .executorsOf(name)
                    .forEach(executor -> executors.put(executor.getMetadata().getName(), executor));
        }
        return true;
    }

    private void observe(NamespaceContext at, Pod current) {
        at.logs().follow(current, !spec.wanted().isEmpty());
        executors.values().forEach(executor -> at.logs().follow(executor, false));
        Optional<String> blind = at.watch().listFailure();
        if (blind.isPresent()) {
            hold(WaitTimeouts.outage(Pods.isRunning(current), blind.get()));
            return;
        }
        Stream.concat(Stream.of(current), executors.values().stream())
                .forEach(each -> at.uploads().startIfDue(spec, each, this::wake));
        ended.prune(at, executors);
        if (spec.role() == Role.DRIVER && !owned) {
            new PodSubmitter(at, spec, observer).own(current);
            owned = true;
        }
        List<Pod> known = executors(at);
        Finding finding = Diagnosis.of(new PodSnapshot(spec, current, false, at.watch()::warnings, known));
        if (finding instanceof Finding.Going && spec.role() == Role.DRIVER) {
            if (probe.mayWantExecutors(known)) {
                finding = probe.refusal(() -> measured(at), current).orElse(finding);
                wakeIn(ExecutorProbe.PERIOD);
            }
            at.gate().setExecutorsRefused(name, finding instanceof Finding.Waiting);
        }
        if (finding instanceof Finding.Waiting waiting) {
            hold(
                    waiting.cause() == Cause.NoExecutors && at.gate().hasWorkingDriver()
                            ? patience.whileOthersRun(waiting)
                            : waiting);
        } else {
            patience.clear();
            observer.progress(true, null);
        }
    }

    /** Empty for an adopted job whose executors' size is unknown just now. */
    private Optional<PodSubmitter> measured(NamespaceContext at) {
        try {
            spec = new NodeSizes(at.api()).fill(spec);
            return Optional.of(new PodSubmitter(at, spec, observer));
        } catch (Refused e) {
            return Optional.empty();
        }
    }

    private void conclude(NamespaceContext at, Pod last, boolean isGone) {
        Instant now = Instant.now();
        endSeenAt = requireNonNullElse(endSeenAt, now);
        // At once, since something else may delete the pod.
        var unused = at.logs().save(last);
        OutcomeCollector conclusion =
                new OutcomeCollector(at, spec, last, isGone, cancelled ? List.of() : executors(at));
        Duration left = Duration.between(now, endSeenAt.plus(conclusion.settling()));
        if (left.compareTo(Duration.ZERO) > 0) {
            wakeIn(left);
            return;
        }
        if (outcome == null) {
            outcome = conclusion.outcome();
            if (!outcome.isDone()) {
                Threads.whenDone(outcome, (result, failure) -> wake());
            }
        }
        if (outcome.isDone()) {
            CompletableFuture<Outcome> done = outcome;
            // If it failed for a passing reason, the next look asks again.
            outcome = null;
            end(valueOf(done));
        } else if (cancelled && endSeenAt.plus(AFTER_CANCEL).isBefore(now)) {
            end(Outcome.cancelled("it was stopped before its log had been read"));
        } else if (cancelled) {
            wakeIn(AGAIN);
        }
    }

    private static Outcome valueOf(CompletableFuture<Outcome> done) {
        try {
            return done.join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }

    private List<Pod> executors(NamespaceContext at) {
        PodCache cache = at.pods();
        // One that was deleted while it ran or waited is of no more use as evidence than as an executor.
        executors
                .values()
                .removeIf(executor -> !Pods.hasEnded(executor)
                        && cache.get(executor.getMetadata().getName()).isEmpty());
        return List.copyOf(new TreeMap<>(executors).values());
    }

    private void refused(KubernetesClientException e) {
        String message = ApiError.message(e);
        ApiError refusal = ApiError.of(e);
        if (refusal == ApiError.QUOTA) {
            hold(patience.queued("waiting for quota: " + message.replaceFirst("^.*? is forbidden: ", "")));
        } else if (e.getCode() == 500 && pod == null) {
            // The server is there, and something in it, such as an admission webhook, keeps failing.
            hold(patience.blocked("the cluster cannot make its pod: " + message));
        } else if (e.getCode() == 500
                && endSeenAt != null
                && endSeenAt.plus(UNREADABLE).isBefore(Instant.now())) {
            end(Outcome.failed(Cause.NodeLost, "it ended, but its result cannot be read: " + message));
        } else if (refusal == ApiError.PASSING || refusal == ApiError.EXISTS) {
            hold(WaitTimeouts.outage(pod != null && Pods.isRunning(pod), "the Kubernetes API is failing: " + message));
        } else {
            end(Outcome.failed(Cause.Misconfigured, "the cluster refused it: " + message));
        }
    }

    private void hold(Finding.Waiting waiting) {
        Duration left = patience.left(waiting, Instant.now());
        if (cancelled && !tried) {
            end(Outcome.cancelled("it was stopped before it started"));
        } else if (left.isNegative() || left.isZero()) {
            end(waiting.givenUp());
        } else {
            observer.progress(waiting.started(), waiting.reason().equals(Finding.STARTING) ? null : waiting.reason());
            // Where no pod will change, only asking again can show that the wait is over.
            Duration poll = !submitted || waiting.cause() == WaitTimeouts.OUTAGE
                    ? patience.backOff()
                    : waiting.cause() == Cause.NoExecutors ? ExecutorProbe.PERIOD : left;
            wakeIn(poll.compareTo(left) < 0 ? poll : left);
        }
    }

    private void wakeIn(Duration delay) {
        if (alarm != null) {
            alarm.cancel(false);
        }
        alarm = pool.schedule(this::wake, delay.toMillis() + 1, TimeUnit.MILLISECONDS);
    }

    private void end(Outcome result) {
        over = true;
        observer.ended(result);
    }

    private void letGo() {
        unlisten.run();
        unlisten = () -> {};
        // After continue-as-new, the next watch on this worker can begin before this one is released.
        if (site != null && !site.pods().isListenedTo(name)) {
            site.gate().setExecutorsRefused(name, false);
            if (endSeenAt == null) {
                Stream.concat(Stream.ofNullable(pod), executors.values().stream())
                        .forEach(site.logs()::release);
            }
        }
    }
}
