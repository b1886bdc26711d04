package dev.stoker.client.artifacts;

import dev.stoker.activities.Refused;
import dev.stoker.activities.store.ArtifactFiles;
import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.support.Disk;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.records.RunRecord;
import dev.stoker.client.records.RunRecords;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Lists and fetches the artifacts of a run's steps. A step's name also covers its items and the steps of its sub-pipeline. */
public final class RunArtifacts {
    private record Made(String step, String name, Artifact artifact) {
        ListedArtifact listed(boolean stored, @Nullable String path) {
            return new ListedArtifact(step, name, artifact.folder(), artifact.size(), artifact.sha256(), stored, path);
        }

        String describe() {
            return "the artifact " + Texts.quote(name) + " of " + Texts.quote(step);
        }
    }

    private final RunRecords records;

    public RunArtifacts(Backend backend, Caller caller) {
        this.records = new RunRecords(backend, caller);
    }

    /** Those of the steps that have succeeded so far. Throws {@link NotFoundException} for an unknown run or step. */
    public List<ListedArtifact> list(String id, @Nullable String step) {
        return ClientErrors.call(() -> {
            RunRecord run = records.find(id);
            List<Made> all = made(run.status(), step);
            try {
                Set<Artifact> stored = new ArtifactStore(run.store())
                        .present(all.stream().map(Made::artifact).toList());
                return all.stream()
                        .map(made -> made.listed(stored.contains(made.artifact()), null))
                        .toList();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    /**
     * Makes each as {@code STEP/NAME} in the folder, and an item's as {@code STEP/INDEX/NAME}. One appears only after its
     * digest has been checked. Throws {@link ConflictException}, before it fetches any, if one of those paths exists.
     * If one cannot be fetched, or the thread is interrupted, those that were fetched are removed.
     */
    public List<ListedArtifact> fetch(String id, @Nullable String step, Path folder) {
        return ClientErrors.call(() -> {
            RunRecord run = records.find(id);
            List<Made> all = made(run.status(), step);
            if (all.isEmpty()) {
                throw new NotFoundException(
                        (step == null ? "the run " + Texts.quote(id) : "the step " + Texts.quote(step))
                                + " has no artifacts to fetch");
            } else if (Files.exists(folder) && !Files.isDirectory(folder)) {
                throw new InvalidRequestException(folder + " is not a folder");
            }
            for (Made made : all) {
                if (Files.exists(target(folder, made), LinkOption.NOFOLLOW_LINKS)) {
                    throw new ConflictException(
                            target(folder, made) + " exists; remove it, or fetch to another folder");
                }
            }
            try {
                fetchAllOrNone(new ArtifactStore(run.store()), all, folder);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            return all.stream()
                    .map(made -> made.listed(true, target(folder, made).toString()))
                    .toList();
        });
    }

    private static void fetchAllOrNone(ArtifactStore store, List<Made> all, Path folder) throws IOException {
        Set<Artifact> stored = store.present(all.stream().map(Made::artifact).toList());
        // Those that seem lost go first, so that they fail before any time is spent on the others.
        List<Made> ordered = all.stream()
                .sorted(Comparator.comparing(made -> stored.contains(made.artifact())))
                .toList();
        ArtifactFiles files = new ArtifactFiles(store, Thread.currentThread()::isInterrupted);
        List<Path> fetched = new ArrayList<>();
        try {
            for (Made made : ordered) {
                fetch(files, made, target(folder, made));
                fetched.add(target(folder, made));
            }
        } catch (RuntimeException e) {
            for (Path path : fetched) {
                Disk.deleteTree(path);
            }
            throw e;
        }
    }

    private static void fetch(ArtifactFiles files, Made made, Path target) {
        try {
            files.fetch(made.artifact(), target);

        } catch (ArtifactFiles.Lost e) {
            throw new Refused(made.describe() + " " + e.getMessage());
        } catch (IOException e) {
            throw new Refused(made.describe() + " cannot be written to " + target + ": " + Texts.reason(e));
        }
    }

    /** A status can come from a file, so its names are not trusted to stay inside the folder. */
    private static Path target(Path folder, Made made) {
        String relative = made.step().replaceAll("\\[(\\d+)]", "/$1") + "/" + made.name();
        if (relative.startsWith("/") || relative.contains(".")) {
            throw new Refused(made.describe() + " has a name that no pipeline can give");
        }
        return folder.resolve(relative);
    }

    private static List<Made> made(RunStatus run, @Nullable String step) {
        List<StepStatus> chosen = run.steps().stream()
                .filter(each -> step == null || each.isWithin(step))
                .toList();
        if (step != null && chosen.isEmpty()) {
            List<String> names = run.steps().stream().map(StepStatus::name).toList();
            throw new NotFoundException("the run has no step " + Texts.quote(step) + "; " + Texts.suggest(step, names));
        }
        List<Made> all = new ArrayList<>();
        chosen.forEach(each -> new TreeMap<>(each.artifacts())
                .forEach((name, artifact) -> all.add(new Made(each.name(), name, artifact))));
        return all;
    }
}
