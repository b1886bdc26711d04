package dev.stoker.runners.kubernetes.logs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.logs.LogMark;
import dev.stoker.activities.logs.LogSink;
import dev.stoker.activities.store.LogLine;
import dev.stoker.fuzz.Fuzzing;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.lifecycle.AddLifecycleHook;

/** A step that prints numbered lines in bursts, on a clock that ticks every 200 ms. */
@AddLifecycleHook(Fuzzing.class)
class LogReadPlannerFuzzTest {
    private static final Instant START = Instant.parse("2026-01-31T09:00:00Z");
    private static final String PAD = " " + "x".repeat(4_000);
    private static final int TICKS_PER_ROTATION = 50;

    private static final class Scene implements LogSink {
        final Random random;
        final ModelKubelet node;
        final List<Object> saved = new ArrayList<>();
        LogReadPlanner reads;
        int printed;
        boolean midLine;

        Scene(long seed) {
            random = new Random(seed);
            node = new ModelKubelet(random);
        }

        @Override
        public void line(byte[] stored) {
            saved.add(stored);
        }

        @Override
        public void mark(Instant time, LogMark mark) {
            saved.add(mark);
        }

        void newWorker() throws IOException {
            LogAppender appender = new LogAppender(this, line -> {}, rest -> null);
            LogSink memory = appender.replaySink();
            for (Object entry : saved) {
                if (entry instanceof LogMark mark) {
                    memory.mark(START, mark);
                } else {
                    memory.line((byte[]) entry);
                }
            }
            reads = new LogReadPlanner(appender, new LogStitcher.ContainerFacts(START, null, true), node::open);
        }

        void print(Instant now, int lines) {
            for (int i = 0; i < lines; i++) {
                node.print(now.plusNanos(1_000L * (i + 1)), midLine ? "rest\n" : ++printed + PAD + "\n");
                midLine = false;
            }
        }

        /** With {@code trouble}, connections break, workers die, and rotations fall within lines. */
        void play(boolean trouble) throws IOException {
            int length = 20 + random.nextInt(300);
            int speed = 2 + random.nextInt(random.nextBoolean() ? 4 : 200);
            int phase = random.nextInt(TICKS_PER_ROTATION);
            int downUntil = trouble && random.nextBoolean() ? random.nextInt(100) : 0;
            int rate = 0;
            node.print(START, LogMark.OPENING + "\n");
            newWorker();
            for (int tick = 0; !reads.isDone(); tick++) {
                assertThat(tick).as("ticks until the copy is done").isLessThan(50_000);
                Instant now = START.plusMillis(200L * tick);
                node.running = tick < length;
                if (tick % TICKS_PER_ROTATION == phase && tick > 1 && node.isFull()) {
                    if (trouble && !midLine && random.nextBoolean()) {
                        node.print(now, ++printed + PAD);
                        midLine = true;
                    }
                    node.rotate();
                }
                rate = tick == 0 || random.nextInt(15) == 0 ? random.nextInt(2) * random.nextInt(20) : rate;
                print(now, node.running ? rate : 0);
                if (trouble && node.running && random.nextInt(80) == 0) {
                    node.breakConnections();
                    if (random.nextBoolean()) {
                        downUntil = tick + random.nextInt(150);
                        newWorker();
                    }
                }
                if (tick >= downUntil) {
                    if (tick >= length + 3) {
                        reads.containerEnded(new LogStitcher.ContainerFacts(START, now, true), now);
                    }
                    node.serve(reads, speed, now);
                    reads.advance(now);
                }
            }
        }

        String text(Object entry) {
            return LogLine.parse((byte[]) entry, START).text();
        }

        List<String> lines() {
            return saved.stream()
                    .filter(byte[].class::isInstance)
                    .map(entry -> text(entry).replace(PAD, ""))
                    .toList();
        }
    }

    @Property(tries = 30, shrinking = ShrinkingMode.OFF)
    void aWorkerThatStaysLosesNothingHoweverSlowTheNode(@ForAll long seed) throws IOException {
        Scene scene = new Scene(seed);
        scene.play(false);
        assertThat(scene.lines())
                .isEqualTo(IntStream.rangeClosed(1, scene.printed)
                        .mapToObj(String::valueOf)
                        .toList());
        assertThat(scene.saved.stream().filter(LogMark.class::isInstance))
                .hasSizeLessThanOrEqualTo(scene.node.rotations);
        // The first file can go before a slow node has sent enough of it to be probed, and nothing then proves that
        // joint.
        assertThat(scene.saved.stream().filter(LogMark.class::isInstance).skip(1))
                .isSubsetOf(LogMark.ROTATED);
    }

    @Property(tries = 40, shrinking = ShrinkingMode.OFF)
    void everyGapIsMarkedAndNoLineComesTwice(@ForAll long seed) throws IOException {
        Scene scene = new Scene(seed);
        scene.play(true);
        scene.saved.add((START + " " + (scene.printed + 1) + PAD).getBytes(UTF_8));
        int previous = 0;
        boolean marked = false;
        for (Object entry : scene.saved) {
            marked |= entry == LogMark.GAP;
            assertThat(entry instanceof LogMark && scene.node.rotations == 0)
                    .as("a mark in a log that was never rotated")
                    .isFalse();
            if (entry instanceof byte[] && !scene.text(entry).equals("rest")) {
                int number = Integer.parseInt(scene.text(entry).split(" ", 2)[0]);
                assertThat(number == previous + 1 || (marked && number > previous))
                        .as("%d follows %d", number, previous)
                        .isTrue();
                previous = number;
                marked = false;
            }
        }
    }
}
