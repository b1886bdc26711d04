package dev.stoker.importer.schedule;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.schedule.Cron;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CronDialectsTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        */5 2 ? * MON-FRI | */5 2 * * MON-FRI
        0 0 */2 * MON     | 0 0 1-31/2 * MON
        0 0 1 * */2       | 0 0 1 * 0-6/2
        0 0 */2 * *       | 0 0 */2 * *
        0 0 5,* * MON     | 0 0 * * MON
        0 0 * * 1/2       | 0 0 * * 1,3,5
        */90 * * * *      | 0 * * * *
        """)
    void ofArgoAndTheSparkOperator(String theirs, String ours) {
        assertThat(CronDialects.ofRobfig(theirs)).isEqualTo(ours);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        30 2 ? * MON-FRI     | 30 2 * * MON-FRI
        0/15 2 ? * 2-6       | 0/15 2 * * 1-5
        0 22-2 ? * FRI-MON   | 0 0-2,22-23 * * 0-1,5-6
        0 0 1/1 NOV-FEB ?    | 0 0 * 1-2,11-12 *
        """)
    void ofDatabricks(String theirs, String ours) {
        assertThat(CronDialects.ofQuartz(Cron.fields(theirs))).isEqualTo(ours);
    }
}
