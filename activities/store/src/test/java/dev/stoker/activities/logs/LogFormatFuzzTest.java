package dev.stoker.activities.logs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.store.LogLine;
import dev.stoker.activities.store.Remote;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.fuzz.Fuzzing;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.CharRange;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.lifecycle.AddLifecycleHook;

@AddLifecycleHook(Fuzzing.class)
class LogFormatFuzzTest {
    private static final LogWriter.Limit LIMIT = new LogWriter.Limit(1_000, 1_500);
    private static final String OUTPUT = "::output-0::";

    private static List<String> drain(LogCursor cursor) {
        List<String> texts = new ArrayList<>();
        for (LogLine line = cursor.next(); line != null; line = cursor.next()) {
            texts.add(line.text());
        }
        return texts;
    }

    @Property
    void aTimeIsReadAsJavaReadsIt(
            @ForAll @IntRange(max = 29) int place, @ForAll @CharRange(from = '*', to = 'Z') char other) {
        StringBuilder time = new StringBuilder("2024-02-29T13:09:41.412803551Z");
        time.setCharAt(place, other);
        Instant expected;
        try {
            expected = Instant.parse(time);
        } catch (DateTimeException e) {
            expected = null;
        }
        assertThat(LogLine.timeOf((time + " text").getBytes(UTF_8))).isEqualTo(expected);
    }

    @Property(tries = 300)
    void anyBytesAreALine(@ForAll byte[] stored) {
        assertThat(LogLine.parse(stored, Instant.EPOCH).text()).isEqualTo(new String(stored, UTF_8));
        assertThat(LogMark.of(stored)).isEmpty();
    }

    @Property(tries = 40)
    void aLongLogKeepsItsStartItsEndAndItsOutputs(@ForAll long seed, @ForAll @IntRange(max = 400) int count)
            throws IOException {
        Random random = new Random(seed);
        Path folder = Files.createTempDirectory("log");
        Path log = folder.resolve("step.log");
        List<String> printed = new ArrayList<>();
        List<String> followed = new ArrayList<>();
        LogCursor follower = new LogCursor(log);
        LogWriter.Position position = null;
        while (printed.size() < count) {
            long startBefore = log.toFile().length();
            try (LogWriter writer = new LogWriter(log, LIMIT, random.nextBoolean() ? position : null)) {
                assertThat(writer.position().lines()).isEqualTo(printed.size());
                for (int i = random.nextInt(150); i >= 0; i--) {
                    int number = printed.size();
                    printed.add(number + (number % 40 == 7 ? " " + OUTPUT : " " + "x".repeat(random.nextInt(40))));
                    writer.line((Instant.EPOCH + " " + printed.get(number)).getBytes(UTF_8));
                }
                position = writer.position();
            }
            assertThat(log.toFile().length()).isGreaterThanOrEqualTo(startBefore - 4);
            followed.addAll(drain(follower));
            // As a worker leaves it that is killed.
            Files.writeString(position.file(), "1970", StandardOpenOption.APPEND);
        }
        List<String> saved = drain(new LogCursor(log));
        assertThat(saved.stream().filter(text -> text.contains(OUTPUT)))
                .containsExactlyElementsOf(
                        printed.stream().filter(text -> text.contains(OUTPUT)).toList());
        assertThat(saved.contains(LogMark.CUT.text())).isEqualTo(!saved.equals(printed));
        assertThat(new Store(folder)
                        .entries(folder).stream().mapToLong(Remote.Entry::size).sum())
                .isLessThan(LIMIT.start() + 3 * LIMIT.part() + 400);
        if (count > 0) {
            List<String> end = printed.subList(Math.max(0, printed.size() - 10), printed.size());
            assertThat(saved.subList(0, Math.min(10, printed.size()))).isEqualTo(printed.subList(0, end.size()));
            assertThat(saved).containsSequence(end).last().isEqualTo(end.get(end.size() - 1));
            assertThat(drain(LogCursor.nearEnd(log, 700))).containsSequence(end);
            assertThat(followed).containsSequence(end);
            assertThat(followed.equals(printed) || followed.contains(LogMark.CUT.text()))
                    .isTrue();
        }
        Disk.deleteTree(folder);
    }

    @Property
    void aStepCannotForgeAMark(@ForAll LogMark mark) throws IOException {
        Path log = Files.createTempFile("step", ".log");
        try (LogWriter writer = new LogWriter(log, LIMIT)) {
            writer.line(mark.stored(Instant.EPOCH));
            writer.mark(Instant.EPOCH, mark);
        }
        assertThat(drain(new LogCursor(log))).containsExactly(mark.text() + " ", mark.text());
        Files.delete(log);
    }
}
