package dev.stoker.e2e;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.executions.Executions;
import dev.stoker.definitions.load.Crons;
import dev.stoker.definitions.schedule.Cron;
import dev.stoker.definitions.schedule.CronField;
import dev.stoker.e2e.rig.Stack;
import io.temporal.api.schedule.v1.Range;
import io.temporal.api.schedule.v1.StructuredCalendarSpec;
import io.temporal.api.workflowservice.v1.CreateScheduleRequest;
import io.temporal.api.workflowservice.v1.DeleteScheduleRequest;
import io.temporal.api.workflowservice.v1.DescribeScheduleRequest;
import java.time.Instant;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Stoker's reading of cron, held to a real Temporal's. {@code -Dfuzz=N} tries N times as many. */
class CronIT {
    private final Stack stack = Stack.shared();
    private final Random random = new Random(1);

    /** Earlier releases gave Temporal the text itself, so this also shows that deploying again moves no time. */
    @Test
    void temporalReadsTheTextAndItsNumbersAsStokerDoes() {
        for (int batch = 0; batch < Integer.getInteger("fuzz", 1); batch++) {
            List<String> texts = Stream.generate(
                            () -> CronField.ALL.stream().map(this::field).collect(joining(" ")))
                    .limit(300)
                    .toList();
            List<String> lines = Stream.concat(
                            texts.stream(), texts.stream().flatMap(text -> Crons.forTemporal(text).stream()))
                    .toList();
            List<StructuredCalendarSpec> theirs = readByTemporal(lines);
            assertThat(theirs).hasSameSizeAs(lines);
            for (int i = 0; i < lines.size(); i++) {
                Cron ours = Cron.parse(lines.get(i));
                StructuredCalendarSpec read = theirs.get(i);
                assertThat(List.<Set<Integer>>of(
                                ours.minutes(), ours.hours(), ours.days(), ours.months(), ours.weekdays()))
                        .as(lines.get(i))
                        .containsExactly(
                                values(read.getMinuteList(), 60),
                                values(read.getHourList(), 24),
                                values(read.getDayOfMonthList(), 32),
                                values(read.getMonthList(), 13),
                                values(read.getDayOfWeekList(), 7));
            }
        }
    }

    /** The days are of 1 to 14 February 2027, which begins on a Monday. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', emptyValue = "", textBlock = """
        0 0 * * FRI-SUN | 05 06 07 12 13 14 | ''
        0 0 * * 1-7     | 01 02 03 04 05 06 08 09 10 11 12 13 | leaves out Sunday
        0 0 3 * MON     | 01 03 08          | ''
        0 0 */2 * MON   | 01                | both the day and the weekday
        0 0 30 2 *      | ''                | never fires
        """)
    void whatValidatesIsDeployed(String cron, String days, String warning) {
        String name = "cron-" + UUID.randomUUID();
        String file = stack.file(
                "name: %s\nschedule: {cron: '%s', paused: true}\nsteps: {a: {script: x}}".formatted(name, cron));
        assertThat(stack.stoker("deploy", file, "--on", "local").ok().err()).contains(warning);
        List<Instant> times = stack.client
                .pipelines(Stack.CALLER)
                .scheduledTimes(name, Instant.parse("2027-02-01T00:00:00Z"), Instant.parse("2027-02-14T23:59:00Z"));
        stack.stoker("undeploy", name).ok();
        assertThat(times.stream().map(time -> time.toString().substring(8, 10)).collect(joining(" ")))
                .isEqualTo(days);
    }

    private List<StructuredCalendarSpec> readByTemporal(List<String> lines) {
        Executions temporal = new Executions(stack.runs.temporal().client());
        String id = "cron-" + UUID.randomUUID();
        CreateScheduleRequest.Builder create = CreateScheduleRequest.newBuilder()
                .setNamespace(temporal.namespace())
                .setScheduleId(id)
                .setRequestId(id);
        create.getScheduleBuilder().getSpecBuilder().addAllCronString(lines);
        create.getScheduleBuilder().getStateBuilder().setPaused(true);
        var start = create.getScheduleBuilder().getActionBuilder().getStartWorkflowBuilder();
        start.setWorkflowId(id).getWorkflowTypeBuilder().setName("never");
        start.getTaskQueueBuilder().setName("never");
        temporal.service().createSchedule(create.build());
        try {
            return temporal.service()
                    .describeSchedule(DescribeScheduleRequest.newBuilder()
                            .setNamespace(temporal.namespace())
                            .setScheduleId(id)
                            .build())
                    .getSchedule()
                    .getSpec()
                    .getStructuredCalendarList();
        } finally {
            temporal.service()
                    .deleteSchedule(DeleteScheduleRequest.newBuilder()
                            .setNamespace(temporal.namespace())
                            .setScheduleId(id)
                            .build());
        }
    }

    private static Set<Integer> values(List<Range> ranges, int modulus) {
        Set<Integer> values = new TreeSet<>();
        for (Range range : ranges) {
            int end = Math.max(range.getStart(), range.getEnd());
            for (int value = range.getStart(); value <= end; value += Math.max(1, range.getStep())) {
                values.add(value % modulus);
            }
        }
        return values;
    }

    private String field(CronField field) {
        int first = random.nextInt(field.min(), field.max() + 1);
        String step = random.nextBoolean() ? "" : "/" + random.nextInt(1, field.max() + 1);
        return switch (random.nextInt(4)) {
            case 0 -> "*" + step;
            case 1 -> value(field, first) + step;
            case 2 -> value(field, first) + "-" + value(field, random.nextInt(first, field.max() + 1)) + step;
            default -> value(field, first) + "," + field(field);
        };
    }

    private String value(CronField field, int value) {
        int index = value - field.min();
        return index < field.names().size() && random.nextBoolean()
                ? field.names().get(index).substring(0, 3)
                : (random.nextInt(9) == 0 ? "0" : "") + value;
    }
}
