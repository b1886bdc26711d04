package dev.stoker.cli.view;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.client.artifacts.ListedArtifact;
import dev.stoker.definitions.value.Size;
import dev.stoker.workflows.api.RunStatus;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;

/** A run's artifacts as text. */
public final class ArtifactsView {
    private static final int DIGEST_SHOWN = 12;
    private static final int MAX_IN_STATUS = 10;

    private ArtifactsView() {}

    public static List<String> lines(List<ListedArtifact> artifacts) {
        Table table = new Table("STEP", "ARTIFACT", "KIND", "SIZE", "SHA-256", "");
        for (ListedArtifact artifact : artifacts) {
            table.row(
                    artifact.step(),
                    artifact.name(),
                    artifact.folder() ? "folder" : "file",
                    Size.shown(artifact.size()),
                    artifact.sha256()
                            .substring(
                                    0, Math.min(DIGEST_SHOWN, artifact.sha256().length())),
                    artifact.stored() ? requireNonNullElse(artifact.path(), "") : "not in the store");
        }
        return table.lines();
    }

    /** The part of a run's status that names them, or nothing. */
    static List<String> summary(RunStatus run) {
        List<String> all = new ArrayList<>();
        run.steps()
                .forEach(step -> new TreeMap<>(step.artifacts())
                        .forEach((name, artifact) ->
                                all.add("  " + step.name() + "/" + name + "  " + Size.shown(artifact.size()))));
        if (all.isEmpty()) {
            return List.of();
        }
        List<String> lines = new ArrayList<>(List.of("", "Artifacts:"));
        lines.addAll(all.subList(0, Math.min(all.size(), MAX_IN_STATUS)));
        if (all.size() > MAX_IN_STATUS) {
            lines.add("  and " + (all.size() - MAX_IN_STATUS) + " more; stoker artifacts lists them all");
        }
        return lines;
    }
}
