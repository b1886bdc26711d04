package dev.stoker.workflows;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptStatus;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Text for Temporal's Web UI, which reads summaries and details as Markdown. */
public final class Markdown {
    private static final int MAX_ROWS = 60;
    private static final List<Phase> URGENCY =
            List.of(Phase.Failed, Phase.Running, Phase.Cancelled, Phase.Pending, Phase.Skipped, Phase.Succeeded);

    private Markdown() {}

    /** One line, within the 400 bytes that Temporal allows. */
    public static String summary(String text) {
        int length = Texts.bytes(text) == text.length() ? 150 : 60;
        return Texts.cut(text, length).replaceAll("[\\s<>&`*\\\\]+", " ");
    }

    public static String escape(String text) {
        return Texts.printable(text).replaceAll("\\s+", " ").replaceAll("[\\\\`*_\\[\\]<>|#!&~]", "\\\\$0");
    }

    /** What a run was started with, within the 20,000 bytes that Temporal allows. */
    public static String start(Pipeline pipeline, RunOptions options) {
        Map<String, @Nullable Object> facts = new LinkedHashMap<>();
        facts.put("Pipeline", pipeline.name());
        facts.put("File", options.file());
        facts.put("Profile", options.profile());
        facts.put(
                "Runs on",
                Stream.of(options.on(), options.namespace())
                        .filter(Objects::nonNull)
                        .collect(joining("/")));
        options.params().entrySet().stream()
                .limit(20)
                .forEach(param -> facts.put("-p " + Texts.cut(param.getKey(), 40), param.getValue()));
        facts.values().removeIf(value -> value == null || value.equals(""));
        return facts.entrySet().stream()
                .map(fact ->
                        "- " + escape(fact.getKey()) + ": " + escape(Texts.cut(String.valueOf(fact.getValue()), 80)))
                .collect(joining("\n"));
    }

    /** The steps as a table; a large run shows only the most urgent. */
    static String details(RunStatus run) {
        StringBuilder text = new StringBuilder();
        if (run.message() != null) {
            text.append(escape(run.message())).append("\n\n");
        }
        // The Web UI puts no space between cells, so they end in an em space.
        text.append("| Step | Phase | Attempts\u2003 | Cause | Message |\n|:--|:--|:--|:--|:--|\n");
        List<StepStatus> rows = new ArrayList<>(run.parts());
        if (run.steps().size() > MAX_ROWS) {
            rows.sort(Comparator.comparingInt(step -> URGENCY.indexOf(step.phase())));
        }
        rows.stream().limit(MAX_ROWS).forEach(step -> text.append(row(step)));
        if (run.steps().size() > MAX_ROWS) {
            text.append("\nand ").append(run.steps().size() - MAX_ROWS).append(" more: see `stoker status`\n");
        }
        return text.toString();
    }

    private static String row(StepStatus step) {
        String causes = step.attempts().stream()
                .map(AttemptStatus::cause)
                .filter(Objects::nonNull)
                .map(Cause::name)
                .distinct()
                .collect(joining(", "));
        String message = Texts.cut(requireNonNullElse(step.message(), ""), 200);
        return String.format(
                Locale.ROOT,
                "| %s\u2003 | %s\u2003 | %d | %s\u2003 | %s |\n",
                escape(step.name()),
                step.phase(),
                step.attempts().size(),
                causes,
                escape(message));
    }
}
