package dev.stoker.client.connection;

import dev.stoker.activities.calendar.CalendarStore;
import java.time.Clock;
import java.util.Map;

/**
 * What the use cases work with.
 *
 * @param env the variables that configure the client, which need not be those of the process
 * @param taskQueue the queue whose workers take new runs
 */
public record Backend(
        Map<String, String> env,
        TemporalAccess temporal,
        StoreLocator stores,
        ClusterSelection cluster,
        String taskQueue,
        Clock clock) {
    /** The calendar in the workers' store. A client reads it, and writes to it only through workflows. */
    public CalendarStore calendar() {
        return new CalendarStore(stores.discovered(null), temporal.namespace());
    }
}
