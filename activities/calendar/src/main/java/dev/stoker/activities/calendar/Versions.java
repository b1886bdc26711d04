package dev.stoker.activities.calendar;

import dev.stoker.activities.Refused;
import dev.stoker.definitions.run.Names;
import dev.stoker.workflows.api.RunOptions;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** What was deployed, by pipeline and version. */
public final class Versions {
    /** The two arguments of a run of that version. */
    public record Content(String text, RunOptions options) {}

    private final Ledger ledger;

    Versions(Ledger ledger) {
        this.ledger = ledger;
    }

    public void put(String pipeline, String version, Content content) {
        ledger.put(key(pipeline, version), content);
    }

    public Optional<Content> find(String pipeline, String version) {
        return ledger.read(key(pipeline, version), Content.class);
    }

    /** Throws {@link Refused} if the store has lost it. */
    public Content of(Deployment deployment) {
        String version = deployment.release().version();
        return find(deployment.pipeline(), version)
                .orElseThrow(() -> new Refused(
                        "the store lacks version " + version + " of " + deployment.pipeline() + "; deploy it again"));
    }

    /** The hashes of the files that any version has in the store, and would need after a rollback. */
    public Set<String> largeFiles() {
        return ledger.keys("").stream()
                .flatMap(key -> ledger.read(key, Content.class).stream())
                .flatMap(content -> content.options().large().values().stream())
                .collect(Collectors.toSet());
    }

    private static String key(String pipeline, String version) {
        return Ledger.folderOf(pipeline) + "/" + Names.label(version);
    }
}
