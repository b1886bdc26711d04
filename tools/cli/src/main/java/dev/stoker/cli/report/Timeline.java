package dev.stoker.cli.report;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.cli.view.RunView;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.value.Durations;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptStatus;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Draws a row for each step that started, with a bar for each of its attempts. */
final class Timeline {
    private record Bar(
            String titlePrefix,
            Phase phase,
            @Nullable Cause cause,
            @Nullable String message) {}

    private final Html page;
    private final RunStatus run;
    private final Instant now;
    private final Instant start;
    private final Duration length;

    Timeline(Html page, RunStatus run, Instant now) {
        this.page = page;
        this.run = run;
        this.now = now;
        this.start = requireNonNullElse(run.startedAt(), now);
        // The extra millisecond avoids a division by zero.
        this.length =
                Duration.between(start, requireNonNullElse(run.endedAt(), now)).plusMillis(1);
    }

    void draw(Set<String> criticalPath) {
        page.add(
                "<h2>Timeline <span class=dim>◆ marks the critical path</span></h2><table id=timeline><tr><th>Step<th class=number>Took<th class=wide><div class=axis>");
        page.add("<span>0</span>");
        for (int quarter = 1; quarter <= 4; quarter++) {
            page.add(
                    "<span>%s</span>",
                    Durations.format(length.multipliedBy(quarter).dividedBy(4)));
        }
        page.add("</div>");
        run.parts().stream()
                .filter(step -> step.startedAt() != null)
                .sorted(Comparator.comparing(step -> requireNonNull(step.startedAt())))
                .forEach(step -> drawRow(step, criticalPath.contains(step.name())));
        page.add("</table>");
    }

    private void drawRow(StepStatus step, boolean critical) {
        page.add(
                "<tr class=\"%s\"><td>%s<td class=number>%s<td><div class=track>",
                critical ? "critical" : "", step.name(), RunView.took(step.startedAt(), step.endedAt(), now));
        // A step with no attempts, such as an approval, gets one bar for itself.
        if (step.attempts().isEmpty()) {
            drawBar(
                    new Bar("", step.phase(), step.cause(), step.message()),
                    requireNonNull(step.startedAt()),
                    step.endedAt());
        }
        for (AttemptStatus attempt : step.attempts()) {
            Bar bar =
                    new Bar("attempt " + attempt.number() + ": ", attempt.phase(), attempt.cause(), attempt.message());
            drawBar(bar, attempt.startedAt(), attempt.endedAt());
        }
        page.add("</div>");
    }

    private void drawBar(Bar bar, Instant from, @Nullable Instant to) {
        double left = Math.max(0, percent(from));
        double width = percent(requireNonNullElse(to, now)) - left;
        String message = bar.message() == null ? "" : ", " + bar.message();
        String title = bar.titlePrefix() + bar.phase() + " in " + RunView.took(from, to, now) + message;
        page.add(
                "<i class=%s style=\"left:%.2f%%;width:%.2f%%\" title=\"%s\">%s</i>",
                bar.phase(), left, width, title, bar.cause());
    }

    private double percent(Instant time) {
        return 100.0 * (double) Duration.between(start, time).toMillis() / (double) length.toMillis();
    }
}
