package dev.stoker.client.connection;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.kubeapi.Namespaces;
import dev.stoker.activities.kubeapi.ServedStore;
import dev.stoker.activities.store.Remote;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Locations;
import dev.stoker.workflows.api.RunStatus;
import java.nio.file.Files;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Finds the store that holds a run's files, and keeps each connection to a store open until it is closed. */
public final class StoreLocator implements AutoCloseable {
    private final Map<String, String> env;
    private final ClusterSelection cluster;
    private final @Nullable Store given;
    private final Consumer<String> notices;
    private final Map<Optional<String>, Store> configuredByNamespace = new ConcurrentHashMap<>();
    private final Map<Optional<String>, Store> discoveredByNamespace = new ConcurrentHashMap<>();

    /** A {@code given} store is used for everything, and is left open. */
    public StoreLocator(
            Map<String, String> env, ClusterSelection cluster, @Nullable Store given, Consumer<String> notices) {
        this.env = env;
        this.cluster = cluster;
        this.given = given;
        this.notices = notices;
    }

    /** The store that {@code STOKER_STORE} names, or else the user's own folder. */
    public Store configured() {
        return configured(null);
    }

    /** The same, but a store that a worker serves is read through the run's namespace, if that is known. */
    public Store configured(@Nullable String runNamespace) {
        if (given != null) {
            return given;
        }
        return configuredByNamespace.computeIfAbsent(
                Optional.ofNullable(runNamespace),
                absent -> isServed() ? served(this::kubeContext, runNamespace) : Store.fromEnvironment(env));
    }

    /**
     * The store that {@code STOKER_STORE} names. Without that variable, it is the worker's store if the user has named a
     * cluster on which the chart serves the namespace, and otherwise the user's own folder.
     */
    public Store discovered(@Nullable String runNamespace) {
        if (given != null) {
            return given;
        }
        Store ofWorker = discoveredByNamespace.computeIfAbsent(Optional.ofNullable(runNamespace), absent -> {
            if (isServed()) {
                return served(() -> cluster.require(env), runNamespace);
            }
            return address().isEmpty() ? ofChart(runNamespace).orElse(null) : null;
        });
        // The fallback is not remembered, since the cluster may have been out of reach only for a moment.
        return ofWorker != null ? ofWorker : configured();
    }

    /** The store with a run's logs and usage. A run whose steps ran from this machine has them here. */
    public Store holding(RunStatus run) {
        boolean isBucket = Locations.isUri(address()) && !isServed();
        if (given != null || isBucket) {
            return configured();
        }
        Store own = ServedStore.own(env);
        boolean ranHere =
                !own.isCopy() && run.ref().map(own::run).filter(Files::exists).isPresent();
        return run.namespace() == null || ranHere ? own : discovered(run.namespace());
    }

    /** Tells the client's user of trouble with a store that does not end a request. */
    public void notice(String message) {
        notices.accept(message);
    }

    private String address() {
        return env.getOrDefault("STOKER_STORE", "");
    }

    private boolean isServed() {
        return address().startsWith(Store.IN_CLUSTER);
    }

    private KubeContext kubeContext() {
        return KubeContext.find(env, cluster.kubeconfig(), cluster.context(), null)
                .orElseThrow(() -> new Refused(
                        "STOKER_STORE is " + address() + ", and there is no kubeconfig with a current context"));
    }

    private Store served(Supplier<KubeContext> context, @Nullable String runNamespace) {
        String configuredNamespace = Namespaces.checked(address().substring(Store.IN_CLUSTER.length()));
        return new ServedStore(context, requireNonNullElse(runNamespace, configuredNamespace)).store(env);
    }

    private Optional<Store> ofChart(@Nullable String runNamespace) {
        KubeContext named = cluster.findIfNamed(env).orElse(null);
        if (named == null) {
            return Optional.empty();
        }
        ServedStore remote = new ServedStore(() -> named, requireNonNullElse(runNamespace, named.namespace()));
        try {
            if (remote.exists()) {
                return Optional.of(remote.store(env));
            }
        } catch (Refused | Unavailable e) {
            if (runNamespace != null || cluster.isGiven()) {
                notices.accept("The cluster's store cannot be read, so this machine's is used: " + Texts.reason(e));
            }
        }
        remote.close();
        return Optional.empty();
    }

    @Override
    public void close() {
        Set<Store> open = new HashSet<>(configuredByNamespace.values());
        open.addAll(discoveredByNamespace.values());
        open.forEach(StoreLocator::close);
    }

    private static void close(Store store) {
        Remote remote = store.mirror().remote();
        if (remote != null) {
            remote.close();
        }
    }
}
