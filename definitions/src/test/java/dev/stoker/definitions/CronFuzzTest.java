package dev.stoker.definitions;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.load.Crons;
import dev.stoker.definitions.schedule.Cron;
import dev.stoker.fuzz.Fuzzing;
import java.time.LocalDate;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.lifecycle.AddLifecycleHook;
import net.jqwik.api.statistics.Statistics;

/** The end-to-end suite compares these readings with Temporal's own. */
@AddLifecycleHook(Fuzzing.class)
class CronFuzzTest {
    private static final List<String> PARTS =
            List.of("*", "*", "1", "7", "2-5", "*/2", "3/4", "1-7/3", "1,6", "/5", "*,3", "+2", "03");
    private static final List<String> ODD = List.of(
            "", "0", "31", "sun", "MON-SUN", "feb", "5-1", "1/0", "*-3", "2147483648", "1/2147483647", "?", "٣");

    @Property(tries = 300)
    void whatValidatesIsWrittenOutWithTheSameTimes(@ForAll Random random) {
        Generated generated = new Generated(random);
        String fields = Stream.generate(() -> generated.oneOf(random.nextInt(8) == 0 ? ODD : PARTS))
                .limit(5)
                .collect(joining(" "));
        String text = random.nextInt(5) == 0 ? generated.damaged(fields) : fields;
        boolean valid =
                Pipelines.problems("name: p\nschedule: " + Json.write(text) + "\nsteps: {a: {script: x}}").stream()
                        .noneMatch(Problem::isError);
        Statistics.collect(valid);
        Statistics.coverage(texts -> texts.check(true).percentage(share -> share > 30));
        if (valid) {
            Cron cron = Cron.parse(text);
            List<Cron> lines = Crons.forTemporal(text).stream().map(Cron::parse).toList();
            assertThat(lines)
                    .as(text)
                    .allMatch(line -> line.minutes().equals(cron.minutes())
                            && line.hours().equals(cron.hours()));
            assertThat(LocalDate.of(2028, 1, 1).datesUntil(LocalDate.of(2029, 1, 1)))
                    .as(text)
                    .allMatch(date -> cron.matches(date) == lines.stream().anyMatch(line -> hasAllOf(line, date)));
        }
    }

    /** As Temporal reads a line. */
    private static boolean hasAllOf(Cron line, LocalDate date) {
        return line.months().contains(date.getMonthValue())
                && line.days().contains(date.getDayOfMonth())
                && line.weekdays().contains(date.getDayOfWeek().getValue() % 7);
    }
}
