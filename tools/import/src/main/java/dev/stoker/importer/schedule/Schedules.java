package dev.stoker.importer.schedule;

import dev.stoker.definitions.BadValue;
import dev.stoker.importer.draft.Draft;
import dev.stoker.importer.draft.Fields;
import dev.stoker.importer.source.SourceNode;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Other systems' schedules. */
public final class Schedules {
    private Schedules() {}

    /** Reads the schedule fields of a CronJob, which Argo and the Spark operator also use. */
    public static void ofKubernetes(Draft draft, SourceNode spec, SourceNode cron, SourceNode zone) {
        String overlap =
                switch (spec.at("concurrencyPolicy").text("Allow")) {
                    case "Forbid" -> "skip";
                    case "Replace" -> "cancel";
                    default -> "allow";
                };
        Matcher zoned = Pattern.compile("(?:(?:CRON_)?TZ=(\\S+) +)?(.*)", Pattern.DOTALL)
                .matcher(cron.text());
        Fields schedule = draft.pipeline.in("schedule");
        schedule.set("cron", zoned.matches() ? ofRobfig(cron, zoned.group(2).strip()) : null);
        if (zoned.group(1) != null) {
            schedule.set("timeZone", zoned.group(1));
        } else if (!zone.peek().equals("Local")) {
            schedule.set("timeZone", zone.valueOrNull());
        }
        schedule.set("overlap", overlap).setFlag("paused", spec.at("suspend").isTrue());
        if (spec.has("startingDeadlineSeconds")) {
            schedule.set(
                    "catchUp", Math.max(10, spec.at("startingDeadlineSeconds").integer(0)) + "s");
        }
    }

    /** Quartz starts with the seconds, may end with the year, and counts Sunday as 1. */
    public static Optional<String> ofQuartz(SourceNode expression) {
        List<String> fields = List.of(expression.text().strip().split("\\s+"));
        if (fields.size() < 6
                || fields.size() > 7
                || !fields.get(0).matches("\\d+")
                || (fields.size() == 7 && !fields.get(6).equals("*"))
                || fields.get(3).matches("(?i).*[LW].*")
                || fields.get(5).matches("(?i).*(L|#).*")) {
            expression.drop("five cron fields cannot say it, so the pipeline has no schedule");
            return Optional.empty();
        } else if (!fields.get(0).matches("0+")) {
            expression.warn("the schedule fires at second 0, not " + fields.get(0));
        }
        if (!CronDialects.withoutIgnoredSteps(expression.text()).equals(expression.text())) {
            expression.warn("Quartz ignores a step that follows a name, and so does this schedule");
        }
        try {
            return Optional.of(CronDialects.ofQuartz(fields.subList(1, 6)));
        } catch (BadValue e) {
            expression.drop(e.getMessage() + ", so the pipeline has no schedule");
            return Optional.empty();
        }
    }

    private static String ofRobfig(SourceNode place, String cron) {
        try {
            return cron.startsWith("@") ? cron : CronDialects.ofRobfig(cron);
        } catch (BadValue e) {
            place.warn("the source's own scheduler would refuse this, so it is kept as written: " + e.getMessage());
            return cron.replace('?', '*');
        }
    }
}
