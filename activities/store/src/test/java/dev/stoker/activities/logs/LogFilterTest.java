package dev.stoker.activities.logs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.definitions.BadValue;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LogFilterTest {
    private static final List<String> LOG = List.of(
            "26/01/31 09:00:00 INFO SparkContext: Running",
            "26/01/31 09:00:01 WARN TaskSetManager: Lost task",
            "java.io.IOException: disk",
            "\tat a.B.c(B.java:1)",
            "plain words about NO_ERROR",
            "{\"level\":\"debug\",\"msg\":\"x\"}",
            "Traceback (most recent call last):",
            "  File \"job.py\", line 1",
            "ValueError: no",
            "error: no such file");

    private static List<Integer> passing(String level, String pattern) {
        LogFilter filter = LogFilter.of(level, pattern).get();
        return IntStream.range(0, LOG.size())
                .filter(i -> filter.passes(LOG.get(i)))
                .boxed()
                .toList();
    }

    @Test
    void aStackHasTheLevelOfTheLineAboveIt() {
        assertThat(passing("error", null)).containsExactly(6, 7, 8, 9);
        assertThat(passing("WARN", null)).containsExactly(1, 2, 3, 6, 7, 8, 9);
        assertThat(passing("info", null)).hasSize(9).doesNotContain(5);
        assertThat(passing("warn", "(?i)error")).containsExactly(8, 9);
    }

    @Test
    void aBadLevelOrPatternIsNamed() {
        assertThatThrownBy(() -> LogFilter.of("loud", null))
                .isInstanceOf(BadValue.class)
                .hasMessageContaining("'loud' is not a level");
        assertThatThrownBy(() -> LogFilter.of(null, "("))
                .isInstanceOf(BadValue.class)
                .hasMessageContaining("not valid RE2");
    }
}
