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
import dev.stoker.runners.kubernetes.api.FutureTimeouts;
import dev.stoker.runners.kubernetes.api.Kinds;
import dev.stoker.runners.kubernetes.api.PodCache;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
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
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The runner for a cluster. Its pods outlive the worker, and any worker can adopt them. */
public final class KubernetesRunner implements Runner {
    /** How long a namespace is watched and metered after its last attempt or clean-up here. */
    private static final Duration NAMESPACE_IDLE_TIMEOUT = Duration.ofMinutes(2);

    private static final Duration IDLE_CHECK_PERIOD = Duration.ofSeconds(15);

    /** A finished step's clean-up waits this long, so as not to slow the creation of the next step's pod. */
    private static final Duration CLEAN_UP_DELAY = Duration.ofMillis(100);

    private final RunnerServices services;
    private final KubeApi api;
    private final ScheduledExecutorService pool;
    private final String defaultNamespace;
    private final Policy policy;
    private final Supplier<String> installation;
    private final SweptNamespaces swept;
    private final IdleClosingCache<NamespaceContext> namespaces;

    /** {@code defaultNamespace} is the namespace of runs that name none. */
    public KubernetesRunner(
            KubeApi api, String defaultNamespace, Store store, Policy policy, Supplier<String> installation) {
        this(api, defaultNamespace, store, policy, PodSettings.DEFAULT, installation);
    }

    public KubernetesRunner(
            KubeApi api,
            String defaultNamespace,
            Store store,
            Policy policy,
            PodSettings settings,
            Supplier<String> installation) {
        this(
                Namespaces.checked(defaultNamespace),
                policy,
                settings,
                installation,
                RunnerServices.start(api, store, settings.helpers()));
    }

    KubernetesRunner(
            String defaultNamespace,
            Policy policy,
            PodSettings settings,
            Supplier<String> installation,
            RunnerServices services) {
        this.services = services;
        this.api = services.api();
        this.pool = services.pool();
        this.defaultNamespace = defaultNamespace;
        this.policy = policy;
        this.installation = installation;
        List<String> namedByPolicy =
                policy.namespaces().stream().filter(Namespaces::isName).toList();
        this.swept = new SweptNamespaces(api, defaultNamespace, namedByPolicy, services.store(), installation);
        this.namespaces = new IdleClosingCache<>(
                name -> new NamespaceContext(services, name, new Labels(installation.get()), policy, settings),
                context -> context.pods().isListenedTo(),
                NamespaceContext::close,
                services.clock());
        Threads.repeat(pool, IDLE_CHECK_PERIOD, () -> namespaces.closeIdle(NAMESPACE_IDLE_TIMEOUT));
    }

    @Override
    public String name() {
        return RunOptions.KUBERNETES;
    }

    @Override
    public String namespace(@Nullable String asked) {
        return policy.checkNamespace(asked == null ? defaultNamespace : Namespaces.checked(asked));
    }

    @Override
    public boolean passesArtifacts() {
        return true;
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
        PodAttempt attempt =
                new PodAttempt(spec, observer, onChange -> connect(spec, observer, onChange), pool, services.clock());
        attempt.enqueue();
        return attempt;
    }

    private AttemptOperations connect(AttemptSpec spec, Observer observer, Runnable onChange) {
        RunRef run = spec.ref().run();
        String namespace = requireNonNull(run.namespace());
        new NamespaceShares(services.store()).add(run);
        NamespaceContext context = namespaces.get(namespace);
        swept.add(namespace);
        return context.connect(spec, observer, onChange, () -> stop(spec.ref()));
    }

    /**
     * The workflow's own removal may have come before the pod existed, or gone to another worker, so a cancelled attempt
     * asks too. Two removals of one pod join into one. If this one fails, the workflow's is retried.
     */
    private void stop(AttemptRef attempt) {
        var unused = remove(Removal.of(attempt));
    }

    @Override
    public CompletableFuture<Void> remove(Removal removal) {
        // An attempt that is still running, or that holds a slot in a pool, keeps others waiting.
        boolean canWait = removal.ended() != null && removal.pool() == null;
        Duration delay = canWait ? CLEAN_UP_DELAY : Duration.ZERO;
        return FutureTimeouts.completeAfter(new CompletableFuture<>(), true, delay, pool)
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

    /** An embedded Temporal also sweeps for the embedded ones of this machine whose processes have ended. */
    private List<Leftover> leftoversIn(String namespace) {
        String own = installation.get();
        boolean embedded = ProcessIdentity.isOfThisMachine(own);
        Map<String, String> selector =
                embedded ? Map.of(Labels.MANAGED_BY, "stoker") : new Labels(own).ofInstallation();
        // The cache has only this installation's pods, and is checked for staleness only while something listens.
        PodCache cache = namespaces.peek(namespace).map(NamespaceContext::pods).orElse(null);
        List<? extends HasMetadata> pods = cache != null && !embedded && cache.isListenedTo()
                ? cache.all()
                : Kinds.podMetadata(api, namespace, selector);
        return Stream.concat(pods.stream(), Kinds.others(api, namespace, selector).stream())
                .filter(object -> maySweep(own, object))
                .map(object -> new Leftover(
                        Labels.runOf(object),
                        object.getKind() + " " + namespace + "/"
                                + object.getMetadata().getName(),
                        Labels.keptUntil(object),
                        () -> cleanUp(namespace, cleanUp -> delete(cleanUp, object))))
                .toList();
    }

    private static boolean maySweep(String ownInstallation, HasMetadata object) {
        String creator = object.getMetadata().getLabels().getOrDefault(Labels.INSTALLATION, "");
        return (creator.equals(ownInstallation) || ProcessIdentity.hasEnded(creator))
                && new Labels(creator).owns(object);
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
                        name -> namespaces.during(name, context -> {
                            swept.add(name);
                            return work.apply(context.cleanUp());
                        }),
                        pool)
                .exceptionallyCompose(failure -> CompletableFuture.failedFuture(refusedIfPermanent(failure)));
    }

    private static Throwable refusedIfPermanent(Throwable failure) {
        if (failure.getCause() instanceof KubernetesClientException e && ApiError.of(e) == ApiError.PERMANENT) {
            return new Refused(ApiError.message(e));
        }
        return failure;
    }

    @Override
    public void close() {
        pool.shutdownNow();
        services.meters().shutdownNow();
        namespaces.closeAll();
        services.logs().close();
        services.uploads().close();
        services.artifacts().close();
        api.close();
    }
}
