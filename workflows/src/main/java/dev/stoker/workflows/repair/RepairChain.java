package dev.stoker.workflows.repair;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.workflows.state.PipelineDay;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The links of a repair, and whose turn it is. */
final class RepairChain {
    static final int MAX_LINKS = 2_000;
    private static final int MAX_RUNNING = 50;

    /** By run id, since a trigger's slot for one key can have several times. */
    private final Map<String, RepairLink> links = new LinkedHashMap<>();

    private @Nullable String problem;

    void restore(RepairProgress progress) {
        progress.links().forEach(this::put);
        problem = progress.problem();
    }

    void put(RepairLink link) {
        links.put(link.slot().runId(), link);
    }

    void cutShort(String why) {
        problem = requireNonNullElse(problem, why);
    }

    /** Returns whether the edge leads to a link that is new. */
    boolean add(RepairActivities.Edge edge) {
        RepairLink known = links.get(edge.to().runId());
        if (known == null && links.size() >= MAX_LINKS) {
            cutShort("the chain has more than " + MAX_LINKS
                    + " runs; repair the rest with stoker backfill --only stale,failed");
            return false;
        } else if (known == null) {
            put(new RepairLink(edge.to(), List.of(edge.from()), RepairLink.State.Pending, false, null, null));
        } else if (known.state() == RepairLink.State.Pending) {
            put(known.alsoAfter(edge.from()));
        }
        return known == null;
    }

    boolean hasEnded() {
        return links.values().stream().allMatch(link -> link.state().hasEnded());
    }

    RepairProgress progress() {
        return new RepairProgress(List.copyOf(links.values()), problem);
    }

    /** Blocks what follows a failure, and gives the links that are running or whose turn has come. */
    List<RepairActivities.Turn> turns() {
        Map<PipelineDay, List<RepairLink>> byDay =
                links.values().stream().collect(Collectors.groupingBy(RepairLink::day));
        List<RepairActivities.Turn> turns = new ArrayList<>();
        inState(RepairLink.State.Running).forEach(link -> turns.add(turn(link, before(link, byDay))));
        List<RepairLink> pending = inState(RepairLink.State.Pending);
        boolean blockedAny = false;
        for (RepairLink link : pending) {
            List<RepairLink> before = before(link, byDay);
            Optional<RepairLink> broken = before.stream()
                    .filter(each -> each.state() == RepairLink.State.Failed || each.state() == RepairLink.State.Blocked)
                    .findFirst();
            if (broken.isPresent()) {
                put(link.as(RepairLink.State.Blocked, broken.get().day() + " was not repaired"));
                blockedAny = true;
            } else if (turns.size() < MAX_RUNNING
                    && before.stream().allMatch(each -> each.state().hasEnded())) {
                turns.add(turn(link, before));
            }
        }
        if (turns.isEmpty() && !blockedAny && !pending.isEmpty()) {
            // Two days can each wait for a time of the other. The first that was found then goes first.
            turns.add(turn(pending.get(0), before(pending.get(0), byDay)));
        }
        return turns;
    }

    private List<RepairLink> inState(RepairLink.State state) {
        return links.values().stream().filter(link -> link.state() == state).toList();
    }

    /** Within its own day, only the earlier times come before a link. */
    private static List<RepairLink> before(RepairLink link, Map<PipelineDay, List<RepairLink>> byDay) {
        return link.after().stream()
                .flatMap(day -> byDay.getOrDefault(day, List.of()).stream())
                .filter(other -> !other.day().equals(link.day())
                        || other.slot().time().isBefore(link.slot().time()))
                .toList();
    }

    private static RepairActivities.Turn turn(RepairLink link, List<RepairLink> before) {
        Instant readyAt = before.stream()
                .map(RepairLink::succeededAt)
                .filter(Objects::nonNull)
                .max(Comparator.naturalOrder())
                .orElse(Instant.EPOCH);
        PipelineDay lacking = before.stream()
                .filter(each -> each.state() == RepairLink.State.Skipped)
                .map(RepairLink::day)
                .findFirst()
                .orElse(null);
        return new RepairActivities.Turn(link, readyAt, lacking);
    }
}
