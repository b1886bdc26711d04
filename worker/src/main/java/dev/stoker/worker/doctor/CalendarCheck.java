package dev.stoker.worker.doctor;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.ScheduleReader;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import io.grpc.StatusRuntimeException;
import java.util.Optional;
import java.util.function.Supplier;

/** Whether this store is the one in which workers keep the calendar. With no pipeline deployed there is nothing to check. */
final class CalendarCheck {
    private CalendarCheck() {}

    static Optional<Check> of(TemporalConnection temporal, Supplier<Store> store) {
        Executions executions = new Executions(temporal.client());
        try {
            if (new ScheduleReader(executions).candidates().isEmpty()) {
                return Optional.empty();
            }
            CalendarStore calendar = new CalendarStore(store.get(), executions.namespace());
            return Optional.of(of(calendar, temporal.installation()));
        } catch (Refused | Unavailable | BadValue | StatusRuntimeException e) {
            return Optional.of(Check.warning(
                    "calendar", "it cannot be checked: " + Texts.reason(e), "mend the other checks first"));
        }
    }

    static Check of(CalendarStore calendar, String installation) {
        boolean isKept = calendar.heartbeats().last(installation).isPresent()
                || calendar.deployments().current().stream()
                        .anyMatch(each -> each.installation().equals(installation));
        return isKept
                ? Check.ok("calendar", "workers keep it in " + calendar.store())
                : Check.warning(
                        "calendar",
                        "pipelines are deployed, and " + calendar.store() + " has no calendar of them",
                        "give the workers and this command one STOKER_STORE; the calendar, waits for days, events, triggers and artifacts all need that");
    }
}
