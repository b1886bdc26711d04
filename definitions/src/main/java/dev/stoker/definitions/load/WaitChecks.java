package dev.stoker.definitions.load;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.EventValues;
import dev.stoker.definitions.run.WaitValues;
import dev.stoker.definitions.schema.Format;
import dev.stoker.definitions.value.Durations;
import dev.stoker.definitions.value.Scalars;
import dev.stoker.definitions.yaml.Yaml;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The rules of a step's {@code wait} and {@code emits}. The step must match its schema. */
final class WaitChecks {
    private static final List<String> KINDS = List.of("pipeline", "previous", "event", "file", "for", "until");
    private static final List<String> DAY_FIELDS = List.of("date", "dates", "time");

    /** By field, the kind of wait that it goes with. */
    private static final Map<String, String> DETAILS =
            Map.of("date", "pipeline", "dates", "pipeline", "time", "pipeline", "match", "event", "every", "file");

    private final Problems problems;
    private final Yaml.Mapping root;
    private final boolean inMainFile;

    WaitChecks(Problems problems, Yaml.Mapping root, boolean inMainFile) {
        this.problems = problems;
        this.root = root;
        this.inMainFile = inMainFile;
    }

    /** The outputs of any wait but one for an event. */
    static List<String> outputs(Yaml.Mapping wait) {
        return wait.has("file") ? List.of("path") : List.of();
    }

    void check(Yaml.Mapping step) {
        Yaml.Mapping emits = step.mapping("emits");
        for (String event : emits.entries().keySet()) {
            Yaml.Mapping values = emits.mapping(event);
            values.entries()
                    .forEach((key, entry) -> report(entry.key(), "emits." + event, () -> Format.NAME.check(key)));
            checkEventValues(emits.key(event), "emits." + event, values);
        }
        if (step.has("wait") && checkKind(step)) {
            checkValues(step.mapping("wait"));
            checkOwnPipeline(step.mapping("wait"));
            checkDeclaredOutputs(step);
        }
    }

    private boolean checkKind(Yaml.Mapping step) {
        Yaml.Mapping wait = step.mapping("wait");
        List<String> kinds = KINDS.stream()
                .filter(kind -> kind.equals("previous")
                        ? wait.texts(kind).stream().anyMatch(text -> Scalars.bool(text.value()))
                        : wait.has(kind))
                .toList();
        if (kinds.size() != 1) {
            Yaml place = kinds.isEmpty() ? step.key("wait") : wait.key(kinds.get(1));
            place.error(
                    problems,
                    "a wait needs exactly one of: " + String.join(", ", KINDS),
                    kinds.isEmpty() ? null : "to wait for several things, give each a step");
            return false;
        }
        for (String field : wait.entries().keySet()) {
            String kind = DETAILS.get(field);
            if (kind != null && !kinds.contains(kind)) {
                wait.key(field)
                        .error(
                                problems,
                                "'" + field + "' goes with '" + kind + "', not with '" + kinds.get(0) + "'",
                                kinds.contains("event") && field.equals("date") ? "write match: {date: ...}" : null);
            }
        }
        List<String> days = DAY_FIELDS.stream().filter(wait::has).toList();
        if (wait.has("pipeline") && days.size() > 1) {
            wait.key(days.get(1)).error(problems, "a wait has only one of: " + String.join(", ", DAY_FIELDS), null);
        }
        if (kinds.contains("previous") && inMainFile && !root.has("schedule")) {
            wait.key("previous")
                    .error(
                            problems,
                            "the pipeline has no schedule, so no run is the previous one",
                            "wait for its day before: {pipeline: NAME, date: \"${{ addDays(run.date, -1) }}\"}");
        }
        return true;
    }

    private void checkValues(Yaml.Mapping wait) {
        checkConstants(wait, "time", WaitValues::time);
        checkConstants(wait, "until", text -> WaitValues.until(text, LocalDate.EPOCH, ZoneOffset.UTC));
        checkConstants(wait, "every", text -> WaitValues.every(Durations.parse(text)));
        checkConstants(wait, "file", WaitValues::file);
        wait.texts("file").stream()
                .filter(file -> !isConstant(file))
                .forEach(file -> report(file, "wait.file", () -> WaitValues.checkUnfilledFile(file.value())));
        checkEventValues(wait.key("match"), "wait.match", wait.mapping("match"));
        Yaml dates = wait.get("dates");
        if (dates instanceof Yaml.Sequence list) {
            report(
                    wait.key("dates"),
                    "wait.dates",
                    () -> WaitValues.checkDateCount(list.items().size()));
            list.items().stream()
                    .filter(WaitChecks::isConstant)
                    .forEach(date -> report(
                            date, "wait.dates", () -> Scalars.date(date.plain().toString())));
        } else if (dates instanceof Yaml.Mapping) {
            dates.error(
                    problems,
                    "wait.dates must be a list, not a mapping",
                    "for a range, write \"${{ dateRange(FROM, TO) }}\"");
        } else {
            checkConstants(wait, "dates", WaitValues::dates);
        }
    }

    private void checkOwnPipeline(Yaml.Mapping wait) {
        boolean sameDay = DAY_FIELDS.stream().noneMatch(wait::has)
                || DAY_FIELDS.stream()
                        .flatMap(field -> wait.texts(field).stream())
                        .anyMatch(text -> text.value().matches("\\$\\{\\{\\s*run\\.(date|time)\\s*}}"));
        for (Yaml.Text pipeline : wait.texts("pipeline")) {
            if (inMainFile && sameDay && pipeline.value().equals(root.text("name"))) {
                pipeline.error(
                        problems,
                        "the run would wait for its own success",
                        "name another day with 'date', or use schedule.afterPrevious");
            }
        }
    }

    private void checkDeclaredOutputs(Yaml.Mapping step) {
        Yaml.Mapping wait = step.mapping("wait");
        for (Yaml.Text output : step.texts("outputs")) {
            if (!wait.has("event") && !outputs(wait).contains(output.value())) {
                output.error(
                        problems,
                        "this wait gives no output " + Texts.quote(output.value()),
                        "a wait for a file gives 'path', and one for an event gives its values");
            }
        }
    }

    private void checkEventValues(Yaml at, String place, Yaml.Mapping values) {
        report(at, place, () -> EventValues.checkCount(values.entries().size()));
        values.entries().forEach((key, entry) -> {
            if (isConstant(entry.value())) {
                report(
                        entry.value(),
                        place + "." + key,
                        () -> EventValues.checkedValue(
                                key, entry.value().plain().toString()));
            }
        });
    }

    private void checkConstants(Yaml.Mapping wait, String field, Consumer<String> check) {
        wait.texts(field).stream()
                .filter(WaitChecks::isConstant)
                .forEach(text -> report(text, "wait." + field, () -> check.accept(text.value())));
    }

    private void report(Yaml at, String place, Runnable check) {
        try {
            check.run();
        } catch (BadValue e) {
            at.error(problems, place + ": " + e.getMessage(), e.hint());
        }
    }

    private static boolean isConstant(Yaml value) {
        return !value.plain().toString().contains("${{");
    }
}
