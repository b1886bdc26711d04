package dev.stoker.importer.schedule;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.schedule.Cron;
import dev.stoker.definitions.schedule.CronField;
import dev.stoker.fuzz.Fuzzing;
import java.text.ParseException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.Random;
import java.util.TimeZone;
import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.lifecycle.AddLifecycleHook;
import org.quartz.CronExpression;

/** An imported schedule fires when Quartz itself says that the original does. */
@AddLifecycleHook(Fuzzing.class)
class QuartzFuzzTest {
    private static final LocalDate FIRST = LocalDate.of(2030, 1, 1);
    private static final int TIMES = 150;

    @Property(tries = 300)
    @SuppressWarnings("JavaUtilDate") // Quartz takes no other.
    void theTimesAreQuartzsOwn(@ForAll Random random) throws ParseException {
        boolean byDay = random.nextBoolean();
        // With one time in a day, the times that are compared reach far into the calendar.
        boolean daily = random.nextBoolean();
        List<String> fields = List.of(
                daily ? "5" : field(CronField.MINUTE, random),
                daily ? "3" : field(CronField.HOUR, random),
                byDay ? field(CronField.DAY, random) : "?",
                field(CronField.MONTH, random),
                byDay ? "?" : field(CronField.WEEKDAY.numbered(1, 7), random));
        String text = "0 " + String.join(" ", fields);
        Assume.that(CronExpression.isValidExpression(text));
        Cron cron = Cron.parse(CronDialects.ofQuartz(fields));
        List<Instant> ours = new ArrayList<>();
        for (LocalDate day = FIRST; day.getYear() < 2040 && ours.size() < TIMES; day = day.plusDays(1)) {
            for (int hour : cron.matches(day) ? cron.hours() : List.<Integer>of()) {
                for (int minute : cron.minutes()) {
                    ours.add(day.atTime(hour, minute).toInstant(ZoneOffset.UTC));
                }
            }
        }
        CronExpression quartz = new CronExpression(text);
        quartz.setTimeZone(TimeZone.getTimeZone("UTC"));
        Date theirs = Date.from(FIRST.atStartOfDay().toInstant(ZoneOffset.UTC).minusSeconds(1));
        for (Instant time : ours.subList(0, Math.min(TIMES, ours.size()))) {
            theirs = quartz.getNextValidTimeAfter(theirs);
            assertThat(time).as(text).isEqualTo(theirs.toInstant());
        }
        assertThat(ours.isEmpty()).as(text).isEqualTo(ours.isEmpty() && quartz.getNextValidTimeAfter(theirs) == null);
    }

    private static String field(CronField field, Random random) {
        boolean named = !field.names().isEmpty() && random.nextBoolean();
        String step = random.nextInt(3) == 0 ? "/" + (1 + random.nextInt(field.count() / 2)) : "";
        return switch (random.nextInt(5)) {
            case 0 -> (step.isEmpty() || random.nextBoolean() ? "*" : "") + step;
            case 1 -> value(field, named, random) + step;
            case 2 -> value(field, named, random) + "," + field(field, random);
            default -> value(field, named, random) + "-" + value(field, named, random) + step;
        };
    }

    private static String value(CronField field, boolean named, Random random) {
        int index = random.nextInt(field.count());
        return named ? field.names().get(index).substring(0, 3) : String.valueOf(field.min() + index);
    }
}
