package dev.stoker.activities.usage;

import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** Usage in the store: a file for each pod, by pipeline and run, so that it outlasts Temporal's history and the logs. */
public record SavedUsage(Store store) {
    private static final Comparator<PodUsage> IN_ORDER = Comparator.comparing(
                    (PodUsage pod) -> pod.attempt().number())
            .thenComparing(PodUsage::role)
            .thenComparing(pod -> pod.source().length())
            .thenComparing(PodUsage::source);

    /** A failure is logged, and never fails the attempt. An existing record is replaced only by one that has measurements. */
    public CompletableFuture<Void> save(PodUsage usage) {
        Path file = store.usage(usage.attempt(), usage.source());
        try {
            if (usage.peakMemoryBytes() != null || usage.spark() != null || !Files.exists(file)) {
                store.writeJson(file, usage);
            }
        } catch (IOException e) {
            LoggerFactory.getLogger(SavedUsage.class)
                    .warn("cannot save the usage of {}: {}", usage.attempt().name(), Texts.reason(e));
        }
        return store.mirror().pushOrWarn(file);
    }

    public List<PodUsage> of(RunRef run) {
        store.mirror().pull(store.usage(run));
        return read(store.usage(run)).sorted(IN_ORDER).toList();
    }

    /** The pods of a pipeline's runs that ended after a time. */
    public List<PodUsage> of(String pipeline, Instant since) {
        Path folder = store.usage(pipeline);
        store.mirror().pull(folder, file -> file.startsWith(folder));
        return Disk.list(folder).stream()
                .filter(run -> run.toFile().lastModified() >= since.toEpochMilli())
                .flatMap(SavedUsage::read)
                .filter(pod -> !pod.endedAt().isBefore(since))
                .sorted(Comparator.comparing(PodUsage::queuedAt))
                .toList();
    }

    private static Stream<PodUsage> read(Path run) {
        return Disk.list(run).stream().flatMap(file -> Disk.readJson(file, PodUsage.class).stream());
    }
}
