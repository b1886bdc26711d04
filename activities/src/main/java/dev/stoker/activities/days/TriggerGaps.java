package dev.stoker.activities.days;

import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.CalendarView;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.TriggerInputs;
import dev.stoker.definitions.model.Trigger;
import dev.stoker.workflows.state.Slot;

/** The days that a pipeline's trigger cannot start yet. A run for one would not wait, and would keep the trigger from firing. */
public record TriggerGaps(CalendarStore calendar, CalendarView view, Deployment deployment) {
    public boolean lacksInput(Slot slot) {
        Trigger trigger = deployment.settings().trigger();
        return trigger != null
                && !new TriggerInputs(view, calendar.events(), deployment.scope(), trigger)
                        .find(TriggerInputs.keyOf(slot))
                        .lacking()
                        .isEmpty();
    }
}
