package dev.stoker.cli.report;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.stoker.cli.view.RunView;
import dev.stoker.cli.view.UsageView;
import dev.stoker.client.records.RunRecord;
import dev.stoker.client.usage.Prices;
import dev.stoker.client.usage.UsageRow;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.Values;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.value.Durations;
import dev.stoker.definitions.value.Size;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptStatus;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The page, with what went wrong first. */
public record ReportPage(RunRecord saved, @Nullable Prices prices, Instant now) {
    private static final int MOST_FAILURES = 50;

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
        timeline(page, run, critical);
        usage(page);
        page.add("</html>");
        return page.toString();
    }

    private void head(Html page, RunStatus run) {
        page.add("<h1>%s <span class=\"badge %s\">%s</span></h1>", run.id(), run.phase(), run.phase());
        page.add(
                "<p class=dim>%s</p>",
                Stream.of(
                                run.pipeline(),
                                Stream.of(run.on(), run.namespace())
                                        .filter(Objects::nonNull)
                                        .collect(joining("/")),
                                run.startedAt() == null ? "" : RunView.time(run.startedAt()),
                                RunView.took(run.startedAt(), run.endedAt(), now),
                                RunView.counts(run))
                        .filter(part -> !part.isEmpty())
                        .collect(joining(" · ")));
        Stream.concat(Stream.ofNullable(run.message()), run.warnings().stream())
                .forEach(line -> page.add("<p>%s</p>", line));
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
        List<StepStatus> shown = troubled.stream().limit(MOST_FAILURES).toList();
        saved.fetchLogs(shown::contains);
        if (!shown.isEmpty()) {
            page.add("<h2>Failures</h2>");
        }
        for (StepStatus step : shown) {
            List<AttemptStatus> failed = step.attempts().stream()
                    .filter(attempt -> attempt.phase() == Phase.Failed)
                    .toList();
            AttemptStatus last = failed.isEmpty() ? null : failed.get(failed.size() - 1);
            boolean stillFailed = step.phase() == Phase.Failed || last == null;
            page.add(
                    "<details class=failure %s><summary><b>%s</b> %s: %s <span class=dim>%s</span></summary>",
                    stillFailed ? "open" : "",
                    step.name(),
                    stillFailed ? step.cause() : requireNonNull(last).cause(),
                    stillFailed ? step.message() : requireNonNull(last).message(),
                    last == null ? "" : "attempt " + last.number() + (stillFailed ? "" : ", then " + step.phase()));
            List<String> lines = last == null ? step.lastLines() : saved.lastLines(step, last.number());
            if (!lines.isEmpty()) {
                page.add("<pre>%s</pre>", String.join("\n", lines));
            }
            page.add("</details>");
        }
        if (troubled.size() > shown.size()) {
            page.add("<p class=dim>and %d more</p>", troubled.size() - shown.size());
        }
    }

    private void timeline(Html page, RunStatus run, Set<String> critical) {
        Instant start = requireNonNullElse(run.startedAt(), now);
        Duration whole =
                Duration.between(start, requireNonNullElse(run.endedAt(), now)).plusMillis(1);
        ToDoubleFunction<Instant> percent =
                time -> 100.0 * (double) Duration.between(start, time).toMillis() / (double) whole.toMillis();
        page.add(
                "<h2>Timeline <span class=dim>◆ marks the critical path</span></h2><table id=timeline><tr><th>Step<th class=number>Took<th class=wide><div class=axis>");
        IntStream.rangeClosed(0, 4)
                .forEach(quarter -> page.add(
                        "<span>%s</span>",
                        quarter == 0
                                ? "0"
                                : Durations.format(whole.multipliedBy(quarter).dividedBy(4))));
        page.add("</div>");
        for (StepStatus step : run.parts().stream()
                .filter(each -> each.startedAt() != null)
                .sorted(Comparator.comparing(each -> requireNonNull(each.startedAt())))
                .toList()) {
            page.add(
                    "<tr class=\"%s\"><td>%s<td class=number>%s<td><div class=track>",
                    critical.contains(step.name()) ? "critical" : "",
                    step.name(),
                    RunView.took(step.startedAt(), step.endedAt(), now));
            List<AttemptStatus> bars = step.attempts().isEmpty()
                    ? List.of(new AttemptStatus(
                            0,
                            step.phase(),
                            step.cause(),
                            step.message(),
                            null,
                            null,
                            requireNonNull(step.startedAt()),
                            step.endedAt()))
                    : step.attempts();
            for (AttemptStatus bar : bars) {
                double left = Math.max(0, percent.applyAsDouble(bar.startedAt()));
                page.add(
                        "<i class=%s style=\"left:%.2f%%;width:%.2f%%\" title=\"%s\">%s</i>",
                        bar.phase(),
                        left,
                        percent.applyAsDouble(requireNonNullElse(bar.endedAt(), now)) - left,
                        (bar.number() == 0 ? "" : "attempt " + bar.number() + ": ") + bar.phase() + " in "
                                + RunView.took(bar.startedAt(), bar.endedAt(), now)
                                + (bar.message() == null ? "" : ", " + bar.message()),
                        bar.cause());
            }
            page.add("</div>");
        }
        page.add("</table>");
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
                share(
                        page,
                        pod.cpuSeconds(),
                        pod.requestedCpuSeconds(),
                        amount -> UsageView.seconds(amount.doubleValue()));
                share(
                        page,
                        pod.peakMemoryBytes(),
                        pod.requestedMemoryBytes(),
                        amount -> Size.shown(amount.longValue()));
                page.add(
                        "<td class=number>%s",
                        pod.cost() == null ? "" : String.format(Locale.ROOT, "%.4f", pod.cost()));
                Stream.ofNullable(pod.spark())
                        .forEach(spark -> page.add("<tr><td colspan=6 class=\"dim note\">%s", UsageView.spark(spark)));
            }
        }
        page.add("</table>");
    }

    private static void share(
            Html page, @Nullable Number used, @Nullable Number asked, Function<Number, String> shown) {
        page.add("<td class=gauge>");
        if (used != null && asked != null && asked.doubleValue() > 0) {
            page.add(
                    "<div class=track><i class=%s style=\"width:%.1f%%\"></i></div>",
                    used.doubleValue() > asked.doubleValue() ? "Cancelled" : "Running",
                    Math.min(100, 100 * used.doubleValue() / asked.doubleValue()));
        }
        page.add(
                "<td class=\"%s\">%s",
                used == null ? "dim" : "",
                (used == null ? UsageView.UNMEASURED : shown.apply(used))
                        + (asked == null ? "" : (used == null ? "; asked " : " of ") + shown.apply(asked)));
    }
}
