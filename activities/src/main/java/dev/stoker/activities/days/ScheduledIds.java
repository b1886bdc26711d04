package dev.stoker.activities.days;

import com.google.common.collect.Maps;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.workflows.state.Slot;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the slot from the id that Temporal gives a scheduled run, for runs that could not record it themselves. */
record ScheduledIds(Map<String, Deployment> deployed) {
    private static final Pattern ID =
            Pattern.compile("(.+)-(\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\dZ)", Pattern.DOTALL);

    static ScheduledIds of(List<Deployment> deployments) {
        return new ScheduledIds(Maps.uniqueIndex(deployments, Deployment::pipeline));
    }

    Optional<Slot> slot(String id) {
        Matcher parts = ID.matcher(id);
        Deployment deployment = parts.matches() ? deployed.get(parts.group(1)) : null;
        try {
            return Optional.ofNullable(deployment)
                    .map(found -> Slot.of(found.pipeline(), Instant.parse(parts.group(2)), found.zone()));
        } catch (DateTimeParseException e) {
            return Optional.empty();
        }
    }
}
