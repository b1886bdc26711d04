package dev.stoker.worker;

import dev.stoker.activities.Telemetry;
import dev.stoker.activities.calendar.FileWaits;
import dev.stoker.activities.kubeapi.ServedStore;
import dev.stoker.activities.retention.Retention;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.temporal.NoticeActivitiesImpl;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.value.Scalars;
import dev.stoker.worker.telemetry.Otel;
import dev.stoker.worker.telemetry.OtelSetup;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** What a worker is set to do beside running steps. Closing it sends the telemetry that is waiting. */
public record WorkerSettings(
        Store store,
        Optional<Retention> retention,
        Telemetry telemetry,
        List<String> notifyHosts,
        boolean searchAttributes,
        FileWaits fileWaits)
        implements AutoCloseable {
    /** Its steps may wait for no file. */
    public WorkerSettings(
            Store store,
            Optional<Retention> retention,
            Telemetry telemetry,
            List<String> notifyHosts,
            boolean searchAttributes) {
        this(store, retention, telemetry, notifyHosts, searchAttributes, new FileWaits(List.of(), false, Map.of()));
    }

    WorkerSettings withFileWaits(FileWaits allowed) {
        return new WorkerSettings(store, retention, telemetry, notifyHosts, searchAttributes, allowed);
    }

    /** Throws {@link BadValue}, naming the variable that is wrong. */
    public static WorkerSettings fromEnvironment(Map<String, String> env) {
        Optional<Retention> retention = Retention.fromEnvironment(env);
        List<String> hosts = Stream.of(env.getOrDefault(NoticeActivitiesImpl.HOSTS, "")
                        .toLowerCase(Locale.ROOT)
                        .split("[\\s,]+"))
                .filter(host -> !host.isEmpty())
                .toList();
        boolean searchable;
        try {
            searchable = Scalars.bool(env.getOrDefault("STOKER_SEARCH_ATTRIBUTES", "false"));
        } catch (BadValue e) {
            throw e.at("STOKER_SEARCH_ATTRIBUTES");
        }
        Telemetry telemetry = OtelSetup.isEnabled(env) ? new Otel(env) : Telemetry.NONE;
        return new WorkerSettings(
                ServedStore.own(env).tapped(telemetry::lines), retention, telemetry, hosts, searchable);
    }

    @Override
    public void close() {
        telemetry.close();
        fileWaits.close();
    }
}
