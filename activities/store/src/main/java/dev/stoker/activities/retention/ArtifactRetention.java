package dev.stoker.activities.retention;

import dev.stoker.activities.store.ArtifactHolds;
import dev.stoker.activities.store.ArtifactHolds.Claim;
import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.store.Remote;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.store.StoreLayout;
import dev.stoker.activities.support.ProcessIdentity;
import dev.stoker.definitions.BadValue;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.slf4j.LoggerFactory;

/**
 * Prunes artifacts. Their age says nothing, since a run may be open for longer than the retention. They stay while the run
 * that made them, or one that took them from the cache, is open or has its status in the store.
 */
public final class ArtifactRetention {
    /** How long another Temporal's workers may be away before a run that they have stopped renewing counts as closed. */
    private static final Duration GRACE = Duration.ofDays(7);

    /** How old an open run's claim may get. It does not follow the retention, since another Temporal's may be shorter. */
    private static final Duration RENEWAL = Duration.ofDays(1);

    private final ArtifactStore stored;
    private final ArtifactHolds holds;
    private final StoreLayout layout;
    private final String installation;
    private final Predicate<RunRef> isOpen;

    /** The claims that need no renewal, since their runs have closed or are another's. A rerun writes a new one. */
    private final Set<Remote.Entry> settled = new HashSet<>();

    /** {@code isOpen} is asked only about this installation's runs. If it throws, no more is deleted. */
    public ArtifactRetention(Store store, String installation, Predicate<RunRef> isOpen) {
        this.stored = new ArtifactStore(store);
        this.holds = new ArtifactHolds(stored);
        this.layout = store.layout();
        this.installation = installation;
        this.isOpen = isOpen;
    }

    public void prune(Optional<Retention> configured, Instant now) throws IOException {
        List<Remote.Entry> files = stored.list(layout.artifacts());
        settled.retainAll(new HashSet<>(files));
        Map<String, List<Remote.Entry>> byRun = files.stream()
                .filter(file -> layout.fileOf(file.key()).isPresent())
                .collect(Collectors.groupingBy(this::runKey, TreeMap::new, Collectors.toList()));
        if (byRun.isEmpty()) {
            return;
        }
        Pass pass = new Pass(now.minus(Retention.ofLogs(stored.store(), configured)));
        for (Map.Entry<String, List<Remote.Entry>> run : byRun.entrySet()) {
            if (pass.isFresh(run.getKey(), run.getValue(), pass.cutoff)) {
                renewIfOpen(run.getKey(), run.getValue(), now);
            } else if (!pass.isKept(run.getKey())) {
                pass.remove(folder(run.getKey()));
            }
        }
    }

    private void renewIfOpen(String runKey, List<Remote.Entry> files, Instant now) throws IOException {
        Optional<Remote.Entry> due = claimAmong(runKey, files)
                .filter(file -> file.changedAt().isBefore(now.minus(RENEWAL)) && !settled.contains(file));
        if (due.isEmpty()) {
            return;
        }
        Optional<Claim> claim;
        try {
            claim = holds.readClaim(folder(runKey));
        } catch (BadValue e) {
            // A damaged claim keeps its artifacts anyway.
            claim = Optional.empty();
        }
        if (claim.filter(this::canAskAbout).filter(this::isOpen).isPresent()) {
            holds.claim(claim.get());
        } else {
            settled.add(due.get());
        }
    }

    private Optional<Remote.Entry> claimAmong(String runKey, List<Remote.Entry> files) {
        String claim = layout.keyOf(holds.claimFile(folder(runKey)));
        return files.stream().filter(file -> file.key().equals(claim)).findFirst();
    }

    private boolean canAskAbout(Claim claim) {
        return claim.installation().equals(installation) || ProcessIdentity.isOfThisMachine(claim.installation());
    }

    private boolean isOpen(Claim claim) {
        return claim.installation().equals(installation)
                ? isOpen.test(claim.run())
                : !ProcessIdentity.hasEnded(claim.installation());
    }

    private String runKey(Remote.Entry file) {
        return layout.artifacts()
                .relativize(layout.root().resolve(file.key()))
                .getName(0)
                .toString();
    }

    private Path folder(String runKey) {
        return layout.artifacts().resolve(runKey);
    }

    /** One pruning, which decides once about each run. */
    private final class Pass {
        private final Instant cutoff;
        private final Map<String, Boolean> kept = new HashMap<>();

        Pass(Instant cutoff) {
            this.cutoff = cutoff;
        }

        /** Whether the run's claim, or with no claim any of its own files, was written since then. */
        boolean isFresh(String runKey, List<Remote.Entry> files, Instant since) {
            return claimAmong(runKey, files).map(List::of).orElse(files).stream()
                    .anyMatch(file -> !file.changedAt().isBefore(since));
        }

        boolean isKept(String runKey) throws IOException {
            Boolean known = kept.get(runKey);
            if (known == null) {
                known = decide(runKey);
                kept.put(runKey, known);
            }
            return known;
        }

        private boolean decide(String runKey) throws IOException {
            Optional<Claim> claim;
            try {
                claim = holds.readClaim(folder(runKey));
            } catch (BadValue e) {
                LoggerFactory.getLogger(ArtifactRetention.class)
                        .warn(
                                "{} is damaged, so the artifacts beside it are kept until it is deleted",
                                layout.keyOf(holds.claimFile(folder(runKey))));
                return true;
            }
            boolean knowsIfOpen =
                    claim.filter(ArtifactRetention.this::canAskAbout).isPresent();
            if (knowsIfOpen && isOpen(claim.get())) {
                holds.claim(claim.get());
                return true;
            }
            // Temporal is asked first, so that a run which closes or is rerun meanwhile is found in one place or the
            // other.
            return (claim.isPresent() && hasStatus(claim.get().run()))
                    || isFresh(runKey, stored.list(folder(runKey)), knowsIfOpen ? cutoff : cutoff.minus(GRACE));
        }

        private boolean hasStatus(RunRef run) throws IOException {
            return stored.find(layout.status(run)).isPresent();
        }

        /** Lists the folder anew, to see the holds that have come since the pruning began. */
        void remove(Path runFolder) throws IOException {
            Set<Path> attempts = new HashSet<>();
            Set<Path> held = new HashSet<>();
            for (Remote.Entry file : stored.list(runFolder)) {
                Path parent = layout.fileOf(file.key()).map(Path::getParent).orElse(runFolder);
                attempts.add(parent);
                Optional<String> holder = ArtifactHolds.holder(file);
                if (holder.isPresent() && isKept(holder.get())) {
                    held.add(parent);
                }
            }
            if (held.isEmpty()) {
                stored.delete(runFolder);
                return;
            }
            for (Path attempt : attempts) {
                if (held.stream().noneMatch(folder -> folder.startsWith(attempt))) {
                    stored.delete(attempt);
                }
            }
        }
    }
}
