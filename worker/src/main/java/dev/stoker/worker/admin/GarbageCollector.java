package dev.stoker.worker.admin;

import dev.stoker.activities.Leftover;
import dev.stoker.activities.Runner;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.store.Store;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.worker.RunnerSelection;
import dev.stoker.worker.sweep.LeftoverFinder;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** One sweep on demand, of this machine and of a cluster if one is given. Unlike a worker's sweep, it throws its failures. */
public final class GarbageCollector implements AutoCloseable {
    private final List<Runner> runners;
    private final LeftoverFinder finder;

    public GarbageCollector(
            Map<String, String> env, TemporalConnection temporal, Store store, Optional<KubeContext> cluster) {
        this.runners = new RunnerSelection(cluster, Policy.OPEN, true).create(env, store, temporal);
        this.finder = new LeftoverFinder(new Executions(temporal.client()), Clock.systemUTC());
    }

    /** With {@code includeKept}, it also finds failed runs' workspaces and pods whose time is not up. */
    public List<Leftover> find(boolean includeKept) {
        return runners.stream()
                .flatMap(runner -> finder.find(runner, includeKept).stream())
                .toList();
    }

    /** Starts all of the removals, and then waits for them. */
    public void remove(List<Leftover> leftovers) {
        List<CompletableFuture<Void>> removals =
                leftovers.stream().map(leftover -> leftover.removal().get()).toList();
        removals.forEach(CompletableFuture::join);
    }

    @Override
    public void close() {
        runners.forEach(Runner::close);
    }
}
