package dev.stoker.workflows.engine.state;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Notify;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.Removal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Everything about a run that must survive continue-as-new, or be handed to a rerun. The rest is derived from it. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public final class RunState {
    /** The name of the record of the run as a whole. */
    public static final String ROOT = "";

    private static final int MAX_WARNINGS = 20;
    private static final int MAX_APPLIED_REQUESTS = 100;

    public final Setup setup;
    /** By full name, such as {@code load[2]/check}. The run's own is under {@link #ROOT}. */
    public final NavigableMap<String, StepRecord> steps = new TreeMap<>();
    /** By full name, such as {@code session:warm}, the sessions and clusters that a step has needed. */
    public final NavigableMap<String, StepRecord> sessions = new TreeMap<>();

    /** By step, the clean-up that was ordered and has not finished. */
    public final NavigableMap<String, Removal> removals = new TreeMap<>();
    /** Reruns that wait for running steps to stop. */
    public final List<Rerun> reruns = new ArrayList<>();

    public final List<String> warnings = new ArrayList<>();
    /** The events that webhooks have been told of. */
    public final List<String> notified = new ArrayList<>();

    /** The ids of the latest approvals and reruns that came with one, the oldest first. */
    public final List<String> appliedRequests = new ArrayList<>();

    /** Events that steps have emitted and that are not yet recorded, the oldest first. */
    public final List<Event> outbox = new ArrayList<>();

    public @Nullable Announcement announced;
    public boolean paused;
    public boolean cancelRequested;
    /** Set once the clean-up is done and the workflow is about to close. */
    public @Nullable Instant closedAt;

    @JsonCreator
    public RunState(@JsonProperty("setup") Setup setup) {
        this.setup = setup;
    }

    /** The record of the run as a whole. */
    public StepRecord root() {
        return record(ROOT);
    }

    /** Whether a request with this id has been applied. One with no id never counts as a duplicate. */
    public boolean hasApplied(@Nullable String requestId) {
        return requestId != null && appliedRequests.contains(requestId);
    }

    public void markApplied(@Nullable String requestId) {
        if (requestId != null) {
            appliedRequests.add(requestId);
        }
        if (appliedRequests.size() > MAX_APPLIED_REQUESTS) {
            appliedRequests.remove(0);
        }
    }

    /** Keeps the webhooks from being told an outcome that they already know. */
    public void markOutcomeNotified() {
        notified.addAll(List.of(Notify.SUCCESS, Notify.FAILURE));
    }

    public StepRecord record(String name) {
        return steps.computeIfAbsent(name, absent -> new StepRecord());
    }

    /** Forgets a step's result, and those of its items and inner steps. */
    public void forget(String name) {
        record(name).reset();
        recordsWithPrefix(name + "[").forEach(StepRecord::reset);
        recordsWithPrefix(name + "/").forEach(StepRecord::reset);
    }

    /** The map is sorted, and no name holds the highest character, so these names form one range. */
    private Collection<StepRecord> recordsWithPrefix(String prefix) {
        return steps.subMap(prefix, prefix + Character.MAX_VALUE).values();
    }

    public void warn(String warning) {
        String text = Texts.cut(warning, 500);
        if (!warnings.contains(text)) {
            warnings.add(text);
        }
        if (warnings.size() > MAX_WARNINGS) {
            warnings.remove(0);
        }
    }
}
