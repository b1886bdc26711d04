package dev.stoker.runners.kubernetes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stoker.activities.Leftover;
import dev.stoker.activities.Observer;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Watch;
import dev.stoker.activities.access.NamespaceShares;
import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.kubeapi.Namespaces;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.ProcessIdentity;
import dev.stoker.activities.support.Threads;
import dev.stoker.runners.kubernetes.api.Kinds;
import dev.stoker.runners.kubernetes.api.NamespaceWatch;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.logs.PodLogs;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.pods.Mounts;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The runner for a cluster. Its pods outlive the worker, and any worker can adopt them. */
public final class KubernetesRunner implements Runner {
    private static final Duration RELIST = Duration.ofSeconds(15);

    /** How long a namespace is watched and metered after its last attempt or clean-up here. */
    private static final Duration IDLE = Duration.ofMinutes(2);

    /** A finished step's clean-up waits this long, so as not to slow the making of the next step's pod. */
    private static final Duration NEXT_POD_FIRST = Duration.ofMillis(100);

    private final InstantSource clock = InstantSource.system();
    private final KubeApi api;
    private final String home;
    private final Supplier<String> installation;
    private final Store store;
    private final Policy policy;
    private final PodLogs logs;
    private final Uploads uploads;
    private final ScheduledExecutorService pool = Threads.scheduler("kubernetes", 16);
    /** Apart from the pool, which a metrics server that hangs would fill. */
    private final ScheduledExecutorService meters = Threads.scheduler("meters", 2);

    private final SweptNamespaces swept;
    private final IdleClosingCache<NamespaceContext> sites = new IdleClosingCache<>(
            this::open, site -> site.pods().isListenedTo(), NamespaceContext::close, InstantSource.system());

    /** {@code home} is the namespace of runs that name none. */
    public KubernetesRunner(KubeApi api, String home, Store store, Policy policy, Supplier<String> installation) {
        this.policy = policy;
        this.api = api;
        this.home = Namespaces.checked(home);
        this.installation = installation;
        this.store = store;
        this.logs = new PodLogs(api, store);
        this.uploads = new Uploads(api, store);
        List<String> named =
                policy.namespaces().stream().filter(Namespaces::isName).toList();
        this.swept = new SweptNamespaces(api, home, named, store, installation);
        Threads.repeat(pool, RELIST, () -> sites.closeIdle(IDLE));
    }

    @Override
    public String name() {
        return RunOptions.KUBERNETES;
    }

    @Override
    public String namespace(@Nullable String asked) {
        return policy.checkNamespace(asked == null ? home : Namespaces.checked(asked));
    }

    @Override
    public String location() {
        return api.client().getMasterUrl().toString();
    }

    @Override
    public boolean hasEnded(AttemptRef attempt) {
        Pod pod = api.call(client -> client.pods()
                .inNamespace(attempt.run().namespace())
                .withName(attempt.name())
                .get());
        return pod != null && Pods.hasEnded(pod);
    }

    @Override
    public String workspacePath(RunRef run) {
        return Mounts.WORKSPACE;
    }

    @Override
    public boolean hasWorkspace(RunRef run) {
        PersistentVolumeClaim claim = api.call(client -> client.persistentVolumeClaims()
                .inNamespace(run.namespace())
                .withName(Mounts.claimName(run))
                .get());
        return claim != null && !claim.isMarkedForDeletion();
    }

    @Override
    public Watch run(AttemptSpec spec, Observer observer) {
        // If this stop fails, the workflow's own removal, which is retried, still does the work.
        Runnable stop = () -> Threads.whenDone(remove(Removal.of(spec.ref())), (done, failure) -> {});
        PodAttempt attempt = new PodAttempt(
                spec,
                observer,
                () -> {
                    new NamespaceShares(store).add(spec.ref().run());
                    NamespaceContext site =
                            sites.get(requireNonNull(spec.ref().run().namespace()));
                    swept.add(site.namespace());
                    site.records().claim(spec.ref(), spec.role());
                    return site;
                },
                pool,
                stop);
        attempt.wake();
        return attempt;
    }

    @Override
    public CompletableFuture<Void> remove(Removal removal) {
        long pause = removal.ended() != null && removal.pool() == null ? NEXT_POD_FIRST.toMillis() : 0;
        return CompletableFuture.runAsync(
                        () -> {}, CompletableFuture.delayedExecutor(pause, TimeUnit.MILLISECONDS, pool))
                .thenCompose(
                        due -> cleanUp(removal.ref().run().namespace(), cleanUp -> cleanUp.removeAttempt(removal)));
    }

    @Override
    public CompletableFuture<Void> close(RunRef run, @Nullable Instant keepWorkspaceUntil) {
        return cleanUp(run.namespace(), cleanUp -> cleanUp.removeRun(run, keepWorkspaceUntil));
    }

    @Override
    public String secret(RunRef run, String name, String key) {
        Secret secret = api.call(client -> client.secrets()
                .inNamespace(namespace(run.namespace()))
                .withName(name)
                .get());
        String value = secret == null ? null : secret.getData().get(key);
        if (value == null) {
            throw new Refused(
                    "the namespace '" + run.namespace() + "' has no Secret '" + name + "' with the key '" + key + "'");
        }
        return new String(Base64.getDecoder().decode(value), UTF_8);
    }

    @Override
    public List<Leftover> leftovers() {
        return swept.search(this::leftoversIn);
    }

    /** A Temporal inside a process also answers for those inside processes of this machine that have ended. */
    private List<Leftover> leftoversIn(String namespace) {
        String own = installation.get();
        boolean embedded = ProcessIdentity.isOfThisMachine(own);
        Map<String, String> selector =
                embedded ? Map.of(Labels.MANAGED_BY, "stoker") : new Labels(own).ofInstallation();
        List<? extends HasMetadata> pods = sites.peek(namespace)
                .filter(site -> !embedded && site.pods().isListenedTo())
                .<List<? extends HasMetadata>>map(site -> site.pods().all())
                .orElseGet(() -> Kinds.podMetadata(api, namespace, selector));
        return Stream.concat(pods.stream(), Kinds.others(api, namespace, selector).stream())
                .filter(object -> {
                    String maker = object.getMetadata().getLabels().getOrDefault(Labels.INSTALLATION, "");
                    return (maker.equals(own) || ProcessIdentity.hasEnded(maker)) && new Labels(maker).owns(object);
                })
                .map(object -> new Leftover(
                        Labels.runOf(object),
                        object.getKind() + " " + namespace + "/"
                                + object.getMetadata().getName(),
                        Labels.keptUntil(object),
                        () -> cleanUp(namespace, cleanUp -> delete(cleanUp, object))))
                .toList();
    }

    private CompletableFuture<Void> delete(CleanUp cleanUp, HasMetadata object) {
        return object instanceof Pod
                ? cleanUp.removeLeftover(object.getMetadata())
                : CompletableFuture.runAsync(() -> Kinds.delete(api, object), pool);
    }

    private CompletableFuture<Void> cleanUp(
            @Nullable String namespace, Function<CleanUp, CompletableFuture<Void>> work) {
        return CompletableFuture.completedFuture(requireNonNull(namespace))
                .thenComposeAsync(
                        name -> sites.during(name, site -> {
                            swept.add(name);
                            return work.apply(site.cleanUp());
                        }),
                        pool)
                .exceptionallyCompose(failure -> CompletableFuture.failedFuture(
                        failure.getCause() instanceof KubernetesClientException e
                                        && ApiError.of(e) == ApiError.PERMANENT
                                ? new Refused(ApiError.message(e))
                                : failure));
    }

    private NamespaceContext open(String namespace) {
        Labels labels = new Labels(installation.get());
        NamespaceWatch watch = new NamespaceWatch(api, namespace, labels.ofInstallation(), pool, clock);
        PodMeter meter = new PodMeter(api, namespace, labels.ofInstallation(), watch.pods(), store, clock);
        meter.start(meters);
        PodLookup lookup = new PodLookup(api, namespace, watch.pods());
        PodRecords records = new PodRecords(watch.pods(), new KnownRuns(new NamespaceShares(store)), logs, meter);
        NamespaceContext site = new NamespaceContext(
                namespace,
                api,
                labels,
                policy,
                watch,
                logs,
                uploads,
                meter,
                new DriverGate(watch.pods()),
                new DriverRights(api, namespace),
                new AtomicBoolean(),
                lookup,
                records,
                new CleanUp(labels, lookup, records, pool, clock),
                pool);
        // A pod that something else deletes gets no clean-up. The pause lets the end of its log arrive.
        watch.pods()
                .whenGone(pod -> Threads.later(pool, Duration.ofSeconds(1), () -> {
                    if (labels.owns(pod) && watch.pods().isClaimed(pod) && !records.isSaved(pod)) {
                        var unused = records.save(pod);
                    }
                }));
        return site;
    }

    @Override
    public void close() {
        pool.shutdownNow();
        meters.shutdownNow();
        sites.closeAll();
        logs.close();
        uploads.close();
        api.close();
    }
}
