package dev.stoker.cli.report;

import static java.util.stream.Collectors.joining;

import dev.stoker.cli.view.RunView;
import dev.stoker.cli.view.UsageView;
import dev.stoker.client.records.RunRecord;
import dev.stoker.client.usage.Prices;
import dev.stoker.client.usage.UsageRow;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.Values;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.value.Size;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptStatus;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The page of {@code stoker report}. It shows the failures first, then the graph, the timeline and the usage. */
public record ReportPage(RunRecord saved, @Nullable Prices prices, Instant now) {
    private static final int MAX_FAILURES = 50;
    private static final String FAILURE_SUMMARY =
            "<details class=failure %s><summary><b>%s</b> %s: %s <span class=dim>%s</span></summary>";

    public String html() {
        RunStatus run = saved.status();
        Html page = new Html();
        page.add(
                "<!doctype html><html lang=en><meta charset=utf-8><meta name=viewport content=\"width=device-width,initial-scale=1\">");
        page.add("<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src 'unsafe-inline'\">");
        page.add("<title>%s: %s</title><style>", run.id(), run.phase());
        page.resource("report.css");
        page.add("</style>");
        head(page, run);
        failures(page, run);
        StepGraph graph = new StepGraph(run);
        Set<String> critical = graph.criticalPath(now);
        page.add("<h2>Graph</h2>");
        GraphDrawing.draw(page, graph, critical);
        new Timeline(page, run, now).draw(critical);
        usage(page);
        page.add("</html>");
        return page.toString();
    }

    private void head(Html page, RunStatus run) {
        page.add("<h1>%s <span class=\"badge %s\">%s</span></h1>", run.id(), run.phase(), run.phase());
        String place =
                Stream.of(run.on(), run.namespace()).filter(Objects::nonNull).collect(joining("/"));
        String started = run.startedAt() == null ? "" : RunView.time(run.startedAt());
        String took = RunView.took(run.startedAt(), run.endedAt(), now);
        String facts = Stream.of(run.pipeline(), place, started, took, RunView.counts(run))
                .filter(fact -> !fact.isEmpty())
                .collect(joining(" · "));
        page.add("<p class=dim>%s</p>", facts);
        if (run.message() != null) {
            page.add("<p>%s</p>", run.message());
        }
        run.warnings().forEach(warning -> page.add("<p>%s</p>", warning));
        if (!run.params().isEmpty()) {
            page.add(
                    "<p class=dim>%s</p>",
                    run.params().entrySet().stream()
                            .map(param -> param.getKey() + " = " + Texts.cut(Values.text(param.getValue()), 200))
                            .collect(joining(" · ")));
        }
    }

    /** Steps that failed, then those that passed after a failed attempt. */
    private void failures(Html page, RunStatus run) {
        List<StepStatus> troubled = run.parts().stream()
                .filter(step -> step.phase() == Phase.Failed
                        || step.attempts().stream().anyMatch(attempt -> attempt.phase() == Phase.Failed))
                .sorted(Comparator.comparing(step -> step.phase() != Phase.Failed))
                .toList();
        List<StepStatus> shown = troubled.stream().limit(MAX_FAILURES).toList();
        saved.fetchLogs(shown::contains);
        if (!shown.isEmpty()) {
            page.add("<h2>Failures</h2>");
        }
        shown.forEach(step -> failure(page, step));
        if (troubled.size() > shown.size()) {
            page.add("<p class=dim>and %d more</p>", troubled.size() - shown.size());
        }
    }

    private void failure(Html page, StepStatus step) {
        AttemptStatus lastFailed = step.attempts().stream()
                .filter(attempt -> attempt.phase() == Phase.Failed)
                .reduce((earlier, later) -> later)
                .orElse(null);
        String attempt = lastFailed == null ? "" : "attempt " + lastFailed.number();
        if (lastFailed == null || step.phase() == Phase.Failed) {
            page.add(FAILURE_SUMMARY, "open", step.name(), step.cause(), step.message(), attempt);
        } else {
            String recovery = attempt + ", then " + step.phase();
            page.add(FAILURE_SUMMARY, "", step.name(), lastFailed.cause(), lastFailed.message(), recovery);
        }
        List<String> lines = lastFailed == null ? step.lastLines() : saved.lastLines(step, lastFailed.number());
        if (!lines.isEmpty()) {
            page.add("<pre>%s</pre>", String.join("\n", lines));
        }
        page.add("</details>");
    }

    private void usage(Html page) {
        page.add(
                "<h2>Used against requested</h2><table id=usage><tr><th>Step<th colspan=2>CPU time<th colspan=2>Peak memory<th class=number>%s",
                prices == null ? "" : "Cost, " + prices.currency());
        for (UsageRow step : UsageRow.ofSteps(saved.status(), saved.pods(), prices)) {
            for (UsageRow pod : step.parts()) {
                page.add(
                        "<tr><td>%s <span class=dim>%s</span>",
                        step.name(), step.parts().size() > 1 ? pod.name() : "");
                gauge(
                        page,
                        pod.cpuSeconds(),
                        pod.requestedCpuSeconds(),
                        amount -> UsageView.seconds(amount.doubleValue()));
                gauge(
                        page,
                        pod.peakMemoryBytes(),
                        pod.requestedMemoryBytes(),
                        amount -> Size.shown(amount.longValue()));
                page.add(
                        "<td class=number>%s",
                        pod.cost() == null ? "" : String.format(Locale.ROOT, "%.4f", pod.cost()));
                if (pod.spark() != null) {
                    page.add("<tr><td colspan=6 class=\"dim note\">%s", UsageView.spark(pod.spark()));
                }
            }
        }
        page.add("</table>");
    }

    private static void gauge(
            Html page, @Nullable Number used, @Nullable Number asked, Function<Number, String> shown) {
        page.add("<td class=gauge>");
        if (used != null && asked != null && asked.doubleValue() > 0) {
            page.add(
                    "<div class=track><i class=%s style=\"width:%.1f%%\"></i></div>",
                    used.doubleValue() > asked.doubleValue() ? "Cancelled" : "Running",
                    Math.min(100, 100 * used.doubleValue() / asked.doubleValue()));
        }
        if (used == null) {
            page.add(
                    "<td class=\"dim\">%s",
                    UsageView.UNMEASURED + (asked == null ? "" : "; asked " + shown.apply(asked)));
        } else {
            page.add("<td class=\"\">%s", shown.apply(used) + (asked == null ? "" : " of " + shown.apply(asked)));
        }
    }
}
