package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.activities.logs.LogMark;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.runners.local.ProcessTree;
import dev.stoker.workflows.api.RunStatus;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The kubelet's own rotation, at its default size. {@code -DrotationRuns=N} has N runs side by side. */
class LogRotationIT {
    /** The lines are long, since each costs the node more than its bytes do. */
    private static final int LINES = Integer.getInteger("rotationLines", 30_000);

    private static final int BYTES = 30_000_000;
    private static final String NOISY = """
            name: noisy
            steps:
              a:
                image: busybox:1.36
                outputs: [v]
                script: |
                  echo "${STOKER_OUTPUT_MARK}v=old$STOKER_OUTPUT_MARK"
                  while [ "$STOKER_ATTEMPT" = 1 ] && [ ! -e /tmp/go ]; do sleep 0.5; done
                  awk 'BEGIN { pad = sprintf("%%%ds", "x"); for (i = 1; i <= %d; i++) print i, pad }'
                  echo "${STOKER_OUTPUT_MARK}v=new$STOKER_OUTPUT_MARK"
                  sleep 15
                  echo %d last
            """.formatted(BYTES / LINES, LINES, LINES + 1);

    private final Stack stack = new Stack();
    private final Space space = new Space();

    @AfterEach
    void close() {
        stack.close();
        space.close();
    }

    @Test
    void aStepThatPrintsThirtyMegabytesWithNoWorkerGivesItsLatestOutput() {
        ProcessTree worker = stack.worker(space.name);
        List<Run> runs = Stream.generate(() -> stack.start(space, NOISY))
                .limit(Integer.getInteger("rotationRuns", 1))
                .toList();
        List<String> pods =
                runs.stream().map(run -> run.podThatPrinted("a", 1, "v=old")).toList();
        Stack.kill(worker);
        pods.forEach(pod -> stack.exec("kubectl", "exec", "-n", space.name, pod, "--", "touch", "/tmp/go")
                .ok());
        Uninterruptibles.sleepUninterruptibly(Duration.ofSeconds(30));
        pods.forEach(pod -> Processes.eventually("a rotation of the log of " + pod, () -> isRotated(pod)));
        stack.worker(space.name);

        for (Run run : runs) {
            RunStatus ended = run.ends(Phase.Succeeded);
            assertThat(ended.step("a").orElseThrow().outputs()).containsEntry("v", "new");
            List<String> attempts = Run.attempts(ended, "a");
            assertThat(attempts.subList(0, attempts.size() - 1)).isSubsetOf("LogLost");
            assertThat(markedGaps(run, 1)).isPositive();
            for (int attempt = 2; attempt <= attempts.size(); attempt++) {
                markedGaps(run, attempt);
            }
            System.out.println(run.id() + " " + attempts);
        }
    }

    private boolean isRotated(String pod) {
        return !Space.CLIENT
                .pods()
                .inNamespace(space.name)
                .withName(pod)
                .limitBytes(200)
                .getLog()
                .contains("v=old");
    }

    /** Fails at a jump in the lines' numbers that has no mark before it. */
    private int markedGaps(Run run, int attempt) {
        String log = stack.stoker("logs", run.id(), "--no-prefix", "--attempt", String.valueOf(attempt))
                .ok()
                .out();
        int gaps = 0;
        int previous = 0;
        boolean marked = false;
        for (String line : log.lines().toList()) {
            marked |= LogMark.of(line).isPresent();
            // A rotation can fall within a line, and the rest of that line has no number.
            if (line.matches("\\d+ +(x|last)") && line.length() > (line.endsWith("x") ? BYTES / LINES : 0)) {
                int number = Integer.parseInt(line.substring(0, line.indexOf(' ')));
                assertThat(number == previous + 1 || marked)
                        .as(
                                "in attempt %d of %s, line %d follows line %d unmarked",
                                attempt, run.id(), number, previous)
                        .isTrue();
                gaps += number == previous + 1 ? 0 : 1;
                previous = number;
                marked = false;
            }
        }
        assertThat(previous).isEqualTo(LINES + 1);
        return gaps;
    }
}
