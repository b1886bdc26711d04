package dev.stoker.client.pipelines;

import com.google.common.base.Suppliers;
import dev.stoker.activities.Refused;
import dev.stoker.activities.calendar.Versions;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.ScheduleReader;
import dev.stoker.activities.executions.StoredSchedule;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.model.Definition;
import io.temporal.api.schedule.v1.ScheduleListEntry;
import io.temporal.client.WorkflowClient;
import io.temporal.common.converter.DataConverterException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/** What is deployed now. It reads each Schedule at most once, and only on demand. */
final class DeployedSet {
    private final ScheduleReader reader;
    private final Map<String, Optional<StoredSchedule>> schedules = new HashMap<>();
    private final Supplier<List<String>> names;

    DeployedSet(WorkflowClient client) {
        this.reader = new ScheduleReader(new Executions(client));
        this.names = Suppliers.memoize(() -> reader.candidates().stream()
                .map(ScheduleListEntry::getScheduleId)
                .sorted()
                .toList());
    }

    Optional<StoredSchedule> find(String name) {
        return schedules.computeIfAbsent(name, key -> reader.find(key).filter(StoredSchedule::isPipeline));
    }

    List<StoredSchedule> all() {
        return names.get().stream().flatMap(name -> find(name).stream()).toList();
    }

    /** Empty for a broken Schedule, which must not stand in the way of a deploy. */
    static Optional<Versions.Content> content(StoredSchedule schedule) {
        try {
            return Optional.of(schedule.content());
        } catch (InvalidDefinition | BadValue | Refused | DataConverterException e) {
            return Optional.empty();
        }
    }

    /** Empty too if its definition no longer passes the checks. */
    static Optional<Definition> definition(StoredSchedule schedule) {
        try {
            return content(schedule)
                    .map(content -> schedule.input()
                            .load(content.options().profile(), null)
                            .definition());
        } catch (InvalidDefinition e) {
            return Optional.empty();
        }
    }
}
