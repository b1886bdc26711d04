package dev.stoker.cli.commands;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.kubeapi.ServedStore;
import dev.stoker.activities.store.Remote;
import dev.stoker.activities.store.Store;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.Runs;
import dev.stoker.cli.runs.SavedRun;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.RunStatus;
import java.nio.file.Files;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;

/** The options of commands that read what a run left in the store. */
final class StoreOptions implements AutoCloseable {
    @Mixin
    ClusterOptions cluster;

    private @Nullable Store store;

    /** That of {@code STOKER_STORE}; or else, if a cluster was named and the chart serves the namespace, its worker's. */
    Store open(CliContext shell, @Nullable String namespaceOfRun) {
        if (store == null) {
            String set = shell.env().getOrDefault("STOKER_STORE", "");
            store = set.startsWith(Store.IN_CLUSTER)
                    ? new ServedStore(
                                    () -> cluster.require(shell),
                                    requireNonNullElse(namespaceOfRun, CliContext.namespaceOf(set)))
                            .store(shell.env())
                    : set.isEmpty() ? ofChart(shell, namespaceOfRun).orElseGet(shell::store) : shell.store();
        }
        return store;
    }

    private Optional<Store> ofChart(CliContext shell, @Nullable String namespaceOfRun) {
        KubeContext named = cluster.asked(shell).orElse(null);
        if (named == null) {
            return Optional.empty();
        }
        ServedStore remote = new ServedStore(() -> named, requireNonNullElse(namespaceOfRun, named.namespace()));
        try {
            if (remote.exists()) {
                return Optional.of(remote.store(shell.env()));
            }
        } catch (Refused | Unavailable e) {
            if (namespaceOfRun != null || cluster.given()) {
                shell.note("The cluster's store cannot be read, so this machine's is used: " + Texts.reason(e));
            }
        }
        remote.close();
        return Optional.empty();
    }

    SavedRun find(CliContext shell, String id) {
        try (Runs runs = Runs.open(shell)) {
            return find(shell, runs, id);
        }
    }

    SavedRun find(CliContext shell, Runs runs, String id) {
        RunStatus run;
        try {
            run = runs.status(id);
        } catch (Exit unknown) {
            return SavedRun.find(runs, open(shell, null), id);
        }
        Store own = ServedStore.own(shell.env());
        boolean isHere = run.namespace() == null
                || (!own.isCopy()
                        && run.ref().map(own::run).filter(Files::exists).isPresent());
        store = isHere ? own : open(shell, run.namespace());
        return new SavedRun(run, store);
    }

    @Override
    public void close() {
        Optional.ofNullable(store).map(open -> open.mirror().remote()).ifPresent(Remote::close);
    }
}
