package dev.stoker.activities.calendar;

import dev.stoker.activities.store.Store;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Which of the calendar's files a job namespace's users may read through a served store: those of the pipelines deployed to it, and its events. */
public final class CalendarShares implements Predicate<String> {
    private static final Pattern KEY =
            Pattern.compile("calendar/(deploys|versions|days|backfills|events|heartbeats)/([^/]+)/([^/]+)/.+");

    private final Store store;
    private final String namespace;
    private final Map<String, Boolean> pipelines = new HashMap<>();

    public CalendarShares(Store store, String namespace) {
        this.store = store;
        this.namespace = namespace;
    }

    @Override
    public boolean test(String key) {
        Matcher parts = KEY.matcher(key);
        if (!parts.matches()) {
            return false;
        }
        String temporalNamespace = parts.group(2);
        String folder = parts.group(3);
        return switch (parts.group(1)) {
            case "heartbeats" -> true;
            case "events" -> folder.equals(EventRecords.scopeOf(namespace));
            default ->
                pipelines.computeIfAbsent(
                        temporalNamespace + "/" + folder,
                        absent -> new CalendarStore(store, temporalNamespace)
                                .deployments().latestIn(folder).stream()
                                        .anyMatch(last ->
                                                namespace.equals(last.settings().namespace())));
        };
    }
}
