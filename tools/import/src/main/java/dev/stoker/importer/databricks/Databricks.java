package dev.stoker.importer.databricks;

import static java.util.stream.Collectors.joining;

import com.google.common.io.MoreFiles;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.value.Durations;
import dev.stoker.importer.draft.Draft;
import dev.stoker.importer.draft.Fields;
import dev.stoker.importer.schedule.Schedules;
import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Value;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the job in a file, and carries over its graph. */
public final class Databricks {
    private static final Map<String, String> COMPARISONS = Map.of(
            "EQUAL_TO",
            "==",
            "NOT_EQUAL",
            "!=",
            "GREATER_THAN",
            ">",
            "GREATER_THAN_OR_EQUAL",
            ">=",
            "LESS_THAN",
            "<",
            "LESS_THAN_OR_EQUAL",
            "<=");

    private final Draft draft;
    private final SourceNode job;
    private final DynamicReferences references;

    private Databricks(Draft draft, SourceNode document, SourceNode job) {
        this.draft = draft;
        this.job = job;
        this.references = new DynamicReferences(
                draft, document, job.at("parameters").indexBy("name").keySet(), "");
    }

    public static boolean reads(SourceNode document) {
        return document.has("bundle")
                || document.has("resources", "jobs")
                || document.mentions("task_key=")
                || document.mentions("new_cluster=")
                || document.mentions("existing_cluster_id=");
    }

    public static void convert(Draft draft, SourceNode document) {
        Map<String, SourceNode> jobs =
                new LinkedHashMap<>(document.at("resources", "jobs").entries());
        if (jobs.isEmpty()) {
            document.at("targets")
                    .entries()
                    .forEach((target, settings) -> settings.at("resources", "jobs")
                            .entries()
                            .forEach(
                                    (name, job) -> jobs.put(jobs.containsKey(name) ? target + "/" + name : name, job)));
        }
        if (document.at("environments").isMapping()) {
            document.at("environments")
                    .entries()
                    .forEach((place, settings) -> settings.at("workflows")
                            .or(settings.at("jobs"))
                            .indexBy("name")
                            .forEach((name, job) -> jobs.put(jobs.containsKey(name) ? place + "/" + name : name, job)));
        }
        document.at("jobs").list().forEach(job -> jobs.put(job.peek("settings", "name"), job.at("settings")));
        if (jobs.isEmpty() && !document.has("bundle")) {
            SourceNode job = document.at("settings").or(document);
            jobs.put(job.peek("name"), job);
        }
        new Databricks(draft, document, draft.choose(jobs, document)).convert();
    }

    private void convert() {
        draft.setName(job.at("name").or(job.at("run_name")).text(MoreFiles.getNameWithoutExtension(job.source().file)));
        job.ignore("format");
        draft.pipeline
                .set("description", job.at("description").valueOrNull())
                .set("timeout", job.has("tasks") ? seconds(job.at("timeout_seconds")) : null);
        job.at("parameters")
                .indexBy("name")
                .forEach((name, parameter) -> draft.pipeline
                        .in("params", Draft.validName(name))
                        .set("default", references.value(parameter.at("default"))));
        schedule();
        Map<String, SourceNode> tasks = job.has("tasks") ? job.at("tasks").indexBy("task_key") : Map.of("main", job);
        tasks.forEach((name, task) ->
                draft.addStep(draft.pipeline.in("steps"), Draft.validName(name), task, step -> task(step, name, task)));
    }

    private void schedule() {
        SourceNode schedule = job.at("schedule");
        cron(schedule, job.at("trigger", "periodic"))
                .ifPresent(cron -> draft.pipeline
                        .in("schedule")
                        .set("cron", cron)
                        .set("timeZone", schedule.at("timezone_id").valueOrNull())
                        .set("overlap", overlap())
                        .setFlag("paused", paused(schedule.or(job.at("trigger")).at("pause_status"))));
    }

    private static Optional<String> cron(SourceNode schedule, SourceNode periodic) {
        if (schedule.exists()) {
            return Schedules.ofQuartz(schedule.at("quartz_cron_expression"));
        }
        if (!periodic.exists()) {
            return Optional.empty();
        }
        long interval = periodic.at("interval").integer(1);
        String unit = periodic.at("unit").text("DAYS").substring(0, 1).toLowerCase(Locale.ROOT);
        return Optional.of("@every " + interval + unit);
    }

    private String overlap() {
        if (job.at("max_concurrent_runs").integer(1) > 1) {
            return "allow";
        }
        return job.at("queue", "enabled").isTrue() ? "bufferAll" : "skip";
    }

    private static boolean paused(SourceNode status) {
        if (!status.text("PAUSED").matches("(UN)?PAUSED")) {
            status.warn("the schedule is paused, since " + Texts.quote(status.text())
                    + " is not known until it is deployed");
        }
        return !status.text("UNPAUSED").equals("UNPAUSED");
    }

    private static @Nullable String seconds(SourceNode seconds) {
        return seconds.integer(0) > 0 ? Durations.format(Duration.ofSeconds(seconds.integer(0))) : null;
    }

    private void task(Fields step, String name, SourceNode outer) {
        setNeedsAndCondition(step, outer);
        SourceNode loop = outer.at("for_each_task");
        SourceNode task = loop.at("task").or(outer);
        if (loop.exists()) {
            task.ignore("task_key");
            step.set(
                            "forEach",
                            Value.untypedExpression(
                                    references.value(loop.at("inputs")).parsed()))
                    .set("parallelism", loop.at("concurrency").integer(1));
        }
        step.set("description", task.equals(job) ? null : task.at("description").valueOrNull())
                .set("timeout", seconds(task.at("timeout_seconds")));
        long retries = task.at("max_retries").integer(0);
        if (retries != 0) {
            step.in("retry")
                    .set("attempts", retries < 0 ? 1_000 : retries + 1)
                    .set(
                            "delay",
                            Math.max(1, task.at("min_retry_interval_millis").integer(0) / 1000) + "s")
                    .set("factor", 1);
        }
        if (retries < 0) {
            task.at("max_retries").warn("retries without end are 1,000 attempts; for a stream, set streaming: true");
        }
        if (task.has("condition_task")) {
            condition(step, task.at("condition_task"));
        } else {
            new SparkTask(draft, job, references.in(name), step).convert(task);
        }
    }

    private void setNeedsAndCondition(Fields step, SourceNode task) {
        Map<String, SourceNode> needs = task.at("depends_on").indexBy("task_key");
        step.set("needs", needs.keySet().stream().map(Draft::validName).toList());
        List<String> succeeded = needs.entrySet().stream()
                .map(need -> succeeded(Draft.validName(need.getKey()), need.getValue()))
                .toList();
        List<String> failed = needs.keySet().stream()
                .map(need -> Value.phase(Draft.validName(need)) + " == 'Failed'")
                .toList();
        SourceNode rule = task.at("run_if");
        String condition =
                switch (rule.text("ALL_SUCCESS")) {
                    case "ALL_SUCCESS" ->
                        needs.values().stream().anyMatch(need -> need.has("outcome"))
                                ? String.join(" && ", succeeded)
                                : "";
                    case "AT_LEAST_ONE_SUCCESS" -> String.join(" || ", succeeded);
                    case "NONE_FAILED" -> "!failure() && (" + String.join(" || ", succeeded) + ")";
                    case "ALL_DONE" -> "always()";
                    case "AT_LEAST_ONE_FAILED" -> "failure()";
                    case "ALL_FAILED" -> String.join(" && ", failed);
                    default -> throw rule.refuse("run_if " + Texts.quote(rule.text()) + " is not known", null);
                };
        if (rule.text("").matches("ALL_DONE|.*ONE_FAILED|ALL_FAILED")
                && needs.values().stream().anyMatch(need -> need.has("outcome"))) {
            throw rule.refuse(
                    "run_if " + rule.text() + " cannot be carried over together with an outcome",
                    "write the step's if yourself");
        }
        step.set("if", condition.isEmpty() || needs.isEmpty() ? null : condition);
    }

    /** The condition that a step succeeded, and gave the outcome that the dependency asks for, if any. */
    private static String succeeded(String step, SourceNode dependency) {
        String succeeded = Value.phase(step) + " == 'Succeeded'";
        if (!dependency.has("outcome")) {
            return succeeded;
        }
        return succeeded + " && " + Value.output(step, "outcome") + " == "
                + Value.quote(dependency.at("outcome").text());
    }

    /** Equality compares text, and the others numbers. */
    private void condition(Fields step, SourceNode condition) {
        String operator = Optional.ofNullable(COMPARISONS.get(condition.at("op").text()))
                .orElseThrow(() -> condition.at("op").refuse("that comparison is not known", null));
        String test = Stream.of("left", "right")
                .map(side -> references.value(condition.at(side)).expression())
                .map(side -> operator.matches("[=!]=") ? side : "double(" + side + ")")
                .collect(joining(" " + operator + " "));
        step.set("image", "busybox:1.36")
                .set("script", "echo \"outcome=$1\" >> \"$STOKER_OUTPUT\"")
                .set("args", List.of(Value.untypedExpression(test)))
                .set("outputs", List.of("outcome"));
    }
}
