package dev.stoker.client.usage;

import dev.stoker.activities.store.Store;
import dev.stoker.activities.usage.PodUsage;
import dev.stoker.activities.usage.SavedUsage;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.records.RunRecord;
import dev.stoker.client.records.RunRecords;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Sums up what runs asked for and used. With no {@link Prices}, a report has no costs. */
public final class UsageReports {
    private final Backend backend;
    private final RunRecords records;

    public UsageReports(Backend backend, Caller caller) {
        this.backend = backend;
        this.records = new RunRecords(backend, caller);
    }

    /** The advice draws on the pipeline's runs within {@code period}. */
    public UsageReport ofRun(String id, Duration period, @Nullable Prices prices) {
        return ClientErrors.call(() -> {
            RunRecord run = records.find(id);
            String pipeline = run.status().pipeline();
            List<PodUsage> recent = recentPods(run.store(), pipeline, period);
            List<PodUsage> pods = run.pods();
            List<UsageRow> steps = UsageRow.ofSteps(run.status(), pods, prices);
            return new Subject(id, pipeline, run.store(), pods).report(steps, recent, prices);
        });
    }

    /** Totals the pipeline's runs within {@code period}. It reads only the store. */
    public UsageReport ofPipeline(String pipeline, Duration period, @Nullable Prices prices) {
        return ClientErrors.call(() -> {
            Store store = backend.stores().discovered(null);
            List<PodUsage> pods = recentPods(store, pipeline, period);
            List<UsageRow> steps = new ArrayList<>();
            UsageRow.byStep(pods).forEach((step, ofStep) -> steps.add(UsageRow.of(step, ofStep, prices, List.of())));
            return new Subject(null, pipeline, store, pods).report(steps, pods, prices);
        });
    }

    private List<PodUsage> recentPods(Store store, String pipeline, Duration period) {
        return new SavedUsage(store).of(pipeline, backend.clock().instant().minus(period));
    }

    /** What a report is about. */
    private record Subject(@Nullable String id, String pipeline, Store store, List<PodUsage> pods) {
        UsageReport report(List<UsageRow> steps, List<PodUsage> recent, @Nullable Prices prices) {
            long runs = UsageRow.countRuns(pods);
            String currency = prices == null ? null : prices.currency();
            UsageRow total = UsageRow.of("total", pods, prices, List.of());
            return new UsageReport(
                    id, pipeline, runs, currency, steps, total, Advice.of(recent), pods, store.toString());
        }
    }
}
