package dev.stoker.activities.calendar;

import dev.stoker.activities.Refused;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;

/** The history of every deployed pipeline. */
public final class Deployments {
    private final Ledger ledger;

    Deployments(Ledger ledger) {
        this.ledger = ledger;
    }

    /** Its {@code at} must be later than that of the pipeline's last. */
    public void add(Deployment deployment) {
        ledger.put(Ledger.folderOf(deployment.pipeline()) + "/" + Ledger.stamp(deployment.at()), deployment);
    }

    /** Empty if it was never deployed. */
    public Optional<DeployHistory> history(String pipeline) {
        String folder = Ledger.folderOf(pipeline);
        List<String> keys = ledger.keys(folder);
        ledger.prefetch(folder, keys);
        List<Deployment> changes = read(keys);
        return changes.isEmpty() ? Optional.empty() : Optional.of(new DeployHistory(changes));
    }

    /** Empty unless it is deployed now. */
    public Optional<Deployment> current(String pipeline) {
        return latestIn(Ledger.folderOf(pipeline)).stream()
                .filter(last -> !last.removed())
                .findFirst();
    }

    /** Those that are deployed now, by name. */
    public List<Deployment> current() {
        return readable(failure -> {
            throw failure;
        });
    }

    /** The same, but a pipeline whose last record cannot be read goes to {@code unreadable} and is left out. */
    public List<Deployment> readable(Consumer<Refused> unreadable) {
        return latestKeys("").stream()
                .flatMap(key -> ledger.read(key, Deployment.class, unreadable).stream())
                .filter(last -> !last.removed())
                .sorted(Comparator.comparing(Deployment::pipeline))
                .toList();
    }

    /** The last change of each pipeline below a folder. */
    List<Deployment> latestIn(String folder) {
        return read(latestKeys(folder));
    }

    private Collection<String> latestKeys(String folder) {
        Map<String, String> latest = new TreeMap<>();
        ledger.keys(folder).forEach(key -> latest.put(key.substring(0, key.indexOf('/') + 1), key));
        ledger.prefetch(folder, latest.values());
        return latest.values();
    }

    private List<Deployment> read(Collection<String> keys) {
        return keys.stream()
                .flatMap(key -> ledger.read(key, Deployment.class).stream())
                .toList();
    }
}
