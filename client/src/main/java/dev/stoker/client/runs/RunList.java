package dev.stoker.client.runs;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.store.RunIndex;
import dev.stoker.client.api.RunSummary;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.runsource.FolderRuns;
import dev.stoker.client.runsource.RunSource;
import dev.stoker.client.runsource.TemporalRuns;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Answers one {@link RunQuery}, from Temporal and the store. */
record RunList(Backend backend, RunQuery query) {

    List<RunSummary> from(RunSource source) {
        List<RunSummary> runs =
                source instanceof TemporalRuns temporal ? withDropped(temporal.list()) : withoutServer();
        return runs.stream()
                .map(run -> run.phase().ended()
                        ? run
                        : source.stuck(run.id()).map(run::stuckBecause).orElse(run))
                .sorted(Comparator.comparing(RunSummary::startedAt).reversed())
                .toList();
    }

    private List<RunSummary> withoutServer() {
        return new FolderRuns(backend.stores().configured())
                .list(filter(Set.of(), false), backend.clock().instant())
                .filter(query::matches)
                .limit(query.limit())
                .toList();
    }

    /** What Temporal has dropped is older than what it holds, so the store is read only if there is room left. */
    List<RunSummary> withDropped(Stream<RunSummary> ofTemporal) {
        Set<String> heldIds = new HashSet<>();
        List<RunSummary> held = ofTemporal
                .filter(run -> heldIds.add(run.id()) && query.matches(run))
                .limit(query.limit())
                .toList();
        if (held.size() == query.limit()) {
            return held;
        }
        try {
            Stream<RunSummary> dropped = new RunIndex(backend.stores().configured())
                    .list(filter(heldIds, true), backend.clock().instant())
                    .filter(run -> run.phase().ended())
                    .map(RunSummary::of)
                    .limit(query.limit() - held.size());
            return Stream.concat(held.stream(), dropped.toList().stream()).toList();
        } catch (Refused | Unavailable | BadValue e) {
            backend.stores()
                    .notice("Runs that Temporal has dropped are left out, since the store cannot be read: "
                            + Texts.reason(e));
            return held;
        }
    }

    private RunIndex.Filter filter(Set<String> exceptIds, boolean lastOfId) {
        return new RunIndex.Filter(query.pipeline(), query.phase(), exceptIds, lastOfId);
    }
}
