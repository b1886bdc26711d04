package dev.stoker.definitions;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.load.Crons;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SchedulesTest {
    private static List<Problem> problems(String cron) {
        return Pipelines.problems(
                "name: p\nschedule: {cron: '" + cron + "', timeZone: America/New_York}\nsteps: {a: {script: x}}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        @weekly               | 0 0 * * 0
        */15 9-17 * jan,JUL * | 0-45/15 9-17 * 1,7 *
        0 0 * * MON-SUN       | 0 0 * * *
        0 0 * * FRI-SUN       | 0 0 * * 0,5-6
        0 0 * * SUN-TUE       | 0 0 * * 0-2
        /30 0 * * 7           | 0,30 0 * * 0
        0 0 29 2 *            | 0 0 29 2 *
        0 0 1 * MON           | 0 0 1 * *; 0 0 * * 1
        0 0 30 2 MON          | 0 0 30 2 *; 0 0 * 2 1
        0 0 1-31/2 * MON      | 0 0 1-31/2 * *; 0 0 * * 1
        """)
    void temporalIsGivenNumbers(String cron, String lines) {
        assertThat(problems(cron)).isEmpty();
        assertThat(String.join("; ", Crons.forTemporal(cron))).isEqualTo(lines);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        0 0 30 2 *       | warning | never fires: none of its months has such a day
        0 0 31 4,6,9 */2 | warning | never fires
        30 2 8-14 3 */7  | warning | never fires: the clocks of America/New_York skip
        0 0 */2 * MON    | warning | for either, write the day as 1-31/2
        0 0 * * MON/2    | warning | also fires on Sundays
        0 0 * * 1-7      | warning | leaves out Sunday
        @every 1500ms    | warning | fires every 1s
        @every 500ms     | error   | the shortest period is 1s
        0 22-2 * * *     | error   | write it as 0-2,22-23
        */90 * * * *     | error   | a step of the minute is at most 59
        0 0 L * *        | error   | the day is a number from 1 to 31
        0 0 0 * * *      | error   | it has 6 fields
        """)
    void whatWouldSurpriseIsReported(String cron, String severity, String text) {
        assertThat(problems(cron))
                .singleElement()
                .satisfies(problem -> assertThat(problem.render()).contains(severity + ":", text));
    }
}
