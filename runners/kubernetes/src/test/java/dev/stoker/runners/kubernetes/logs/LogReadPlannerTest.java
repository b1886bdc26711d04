package dev.stoker.runners.kubernetes.logs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.logs.LogMark;
import dev.stoker.activities.logs.LogSink;
import dev.stoker.activities.store.LogLine;
import dev.stoker.runners.kubernetes.logs.LogRead.Failure;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LogReadPlannerTest implements LogSink {
    private static final Instant START = Instant.parse("2026-01-31T09:00:00Z");
    private static final LogStitcher.ContainerFacts ORIGIN = new LogStitcher.ContainerFacts(START, null, false);

    private final List<String> saved = new ArrayList<>();
    private final List<LogRead> asked = new ArrayList<>();
    private LogReadPlanner reads = readsOf(ORIGIN);

    private LogReadPlanner readsOf(LogStitcher.ContainerFacts origin) {
        return new LogReadPlanner(new LogAppender(this, line -> {}, rest -> null), origin, asked::add);
    }

    @Override
    public void line(byte[] stored) {
        saved.add(LogLine.parse(stored, START).text());
    }

    @Override
    public void mark(Instant time, LogMark mark) {
        saved.add(mark.name());
    }

    private LogRead answer(Instant now, String text) throws IOException {
        reads.advance(now);
        LogRead read = asked.get(asked.size() - 1);
        read.answered(now);
        read.accept(text.getBytes(UTF_8), now);
        reads.advance(now);
        return read;
    }

    private void end(int second, String text) throws IOException {
        Instant now = START.plusSeconds(second);
        reads.containerEnded(ORIGIN, now);
        answer(now, text).closed(now);
        reads.advance(now);
    }

    @Test
    void aLateFirstLineThatNobodyWaitedForMayNotBeTheFirst() throws IOException {
        end(60, START.plusSeconds(50) + " end\n");
        assertThat(saved).containsExactly("START", "end");
    }

    @Test
    void aLateFirstLineThatAFollowerWaitedForIsTheFirst() throws IOException {
        answer(START.plusSeconds(1), "").closed(START.plusSeconds(60));
        end(60, START.plusSeconds(59) + " end");
        assertThat(saved).containsExactly("end");
    }

    @Test
    void aLogThatStartsWithItsContainerIsWholeHoweverLateItIsRead() throws IOException {
        end(600, START + " first\n" + START.plusSeconds(50) + " last");
        assertThat(saved).containsExactly("first", "last");
    }

    @ParameterizedTest
    @ValueSource(strings = {"\n", "\r\n"})
    void aShellsWarningBeforeItsOpeningLineIsNoGap(String lineEnd) throws IOException {
        reads = readsOf(new LogStitcher.ContainerFacts(START, null, true));
        LogRead read = answer(START, START + " no such locale\n");
        Instant later = START.plusSeconds(1);
        read.accept((later + " " + LogMark.OPENING + lineEnd + later + " work\n").getBytes(UTF_8), later);
        reads.advance(later);
        assertThat(saved).containsExactly("no such locale", "work");
    }

    @Test
    void anOpeningLineThatNeverComesIsAGap() throws IOException {
        reads = readsOf(new LogStitcher.ContainerFacts(START, null, true));
        answer(START, START + " work\n");
        reads.advance(START.plusSeconds(6));
        assertThat(saved).containsExactly("GAP", "work");
    }

    @Test
    void aKubeletsErrorIsLeftOutAndTheLossIsMarked() throws IOException {
        answer(START, START + " first\nfailed to create fsnotify watcher: too many open files")
                .closed(START);
        for (int second = 1; second < 10 && !reads.isDone(); second++) {
            end(second, "unable to retrieve container logs for containerd://1");
        }
        assertThat(saved).containsExactly("first", "UNREAD");
        assertThat(reads.failure().message()).startsWith("unable to retrieve");
    }

    @Test
    void aLogThatIsCutAnywhereHasNoGapOrRepeat() throws IOException {
        Random random = new Random(3);
        List<Instant> times = new ArrayList<>();
        Instant time = START;
        for (int i = 0; i < 2_000; i++) {
            // Times repeat, and step back a little, as those of two interleaved streams do.
            time = time.plusMillis(random.nextInt(3) * 20L);
            times.add(time.minusMillis(random.nextInt(2) * 30L));
        }
        List<String> expected = new ArrayList<>();
        for (int upTo = 100; upTo <= times.size(); upTo += 100) {
            Instant now = START.plusSeconds(upTo - 100);
            reads.advance(now);
            Instant since = asked.get(asked.size() - 1).since;
            StringBuilder text = new StringBuilder();
            expected.clear();
            for (int i = 0; i < upTo; i++) {
                expected.add("line " + i);
                text.append(since != null && times.get(i).isBefore(since) ? "" : times.get(i) + " line " + i + "\n");
            }
            answer(now, text + "2026-01-31T09:0").failed(new Failure(0, "cut", false));
            reads.advance(now);
            assertThat(saved).isEqualTo(expected);
        }
    }
}
