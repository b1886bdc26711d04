package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.local.ProcessTree;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Workers and Temporal that stop, on a Temporal of each test's own. */
class WorkersIT {
    /** Each step counts its runs in the workspace, and waits for a file that the test makes. */
    private static final String COUNTED = """
            name: counted
            workspace: 10Mi
            defaults: {image: 'busybox:1.36'}
            steps:
              a: {script: 'cd "$STOKER_WORKSPACE"; echo a >> runs; echo ready; until [ -e /tmp/go ]; do sleep 0.2; done'}
              b: {needs: a, script: 'echo "runs=$(cat "$STOKER_WORKSPACE/runs" | xargs)" > "$STOKER_OUTPUT"'}
            """;

    private final Stack stack = new Stack();
    private final Space space = new Space();

    @AfterEach
    void close() {
        stack.close();
        space.close();
    }

    private void release(String pod) {
        stack.exec("kubectl", "exec", "-n", space.name, pod, "--", "sh", "-c", "touch /tmp/go");
    }

    private void assertRanOnce(Run run) {
        RunStatus ended = run.ends(Phase.Succeeded);
        assertThat(Run.attempts(ended, "a")).containsExactly("Succeeded");
        assertThat(ended.step("b").orElseThrow().outputs()).containsEntry("runs", "a");
    }

    @Test
    void podsOutliveTheirWorkersAndTemporal() {
        ProcessTree first = stack.worker(space.name);
        Run adopted = stack.start(space, COUNTED);
        Run finished = stack.start(space, COUNTED);
        Run deleted = stack.start(space, COUNTED);
        Run cancelled = stack.start(space, COUNTED);
        List<String> pods = Stream.of(adopted, finished, deleted, cancelled)
                .map(run -> run.podThatPrinted("a", 1, "ready"))
                .toList();
        Stack.kill(first);
        release(pods.get(1));
        space.delete(pods.get(2), 0);
        space.delete(pods.get(3), 0);
        stack.stoker("cancel", cancelled.id()).ok();
        assertThat(adopted.status().step("a").orElseThrow().phase())
                .as("status with no worker")
                .isEqualTo(Phase.Running);

        ProcessTree second = stack.worker(space.name);
        assertRanOnce(finished);
        cancelled.ends(Phase.Cancelled);
        release(deleted.podThatPrinted("a", 2, "ready"));
        assertThat(Run.attempts(deleted.ends(Phase.Succeeded), "a")).containsExactly("PodDeleted", "Succeeded");

        stack.worker(space.name);
        second.process().destroy();
        assertThat(second.process().onExit().join().exitValue()).isZero();
        stack.killTemporal();
        assertThat(space.pod(pods.get(0))).get().matches(Pods::isRunning);
        release(pods.get(0));
        Processes.eventually(
                "the pod's end", () -> Pods.hasEnded(space.pod(pods.get(0)).orElseThrow()));
        stack.startTemporal();
        assertRanOnce(adopted);
        assertThat(space.objects()).isEmpty();
        adopted.replays("adopted");
        deleted.replays("deleted-with-no-worker");
    }

    @Test
    void aLogHasNoGapOrRepeatAcrossAKill() {
        ProcessTree first = stack.worker(space.name);
        Run run = stack.start(space, """
                name: chatty
                steps:
                  a:
                    image: busybox:1.36
                    script: |
                      printf 'bad \\377 bytes\\n'; head -c 100000 /dev/zero | tr '\\0' x; echo
                      for i in $(seq 0 99); do seq $((i * 100 + 1)) $((i * 100 + 100)); sleep 0.3; done
                      printf last
                """);
        run.podThatPrinted("a", 1, " 300\n");
        Stack.kill(first);
        stack.worker(space.name);
        List<String> lines = stack.stoker("logs", run.id(), "--follow", "--no-prefix")
                .ok()
                .out()
                .lines()
                .toList();
        assertThat(lines.subList(0, 2)).containsExactly("bad \ufffd bytes", "x".repeat(100_000));
        assertThat(lines.subList(2, lines.size()))
                .isEqualTo(Stream.concat(IntStream.rangeClosed(1, 10_000).mapToObj(String::valueOf), Stream.of("last"))
                        .toList());
    }

    @Test
    void gcRemovesOnlyWhatItsOwnClosedRunsLeft() {
        ProcessTree worker = stack.worker(space.name);
        Run open = stack.start(space, COUNTED);
        Run terminated = stack.start(space, COUNTED);
        Run foreign = Stack.shared().start(space, COUNTED);
        List<String> pods = Stream.of(open, terminated, foreign)
                .map(run -> run.podThatPrinted("a", 1, "ready"))
                .toList();
        space.apply(
                "{apiVersion: v1, kind: ConfigMap, metadata: {name: users, labels: {app.kubernetes.io/managed-by: stoker, stoker.dev/run: "
                        + terminated.id() + "}}}");
        Stack.kill(worker);
        stack.exec("temporal", "workflow", "terminate", "--workflow-id", terminated.id())
                .ok();
        List<String> before = space.objects();

        stack.killTemporal();
        stack.stoker("gc", "-n", space.name).exits(3);
        stack.startTemporal();
        assertThat(terminated.ended().steps()).map(StepStatus::phase).containsExactly(Phase.Cancelled, Phase.Skipped);
        assertThat(stack.stoker("gc", "-n", space.name, "--dry-run").ok().out().lines())
                .hasSize(2)
                .allMatch(line -> line.endsWith("left by " + terminated.id()));
        assertThat(space.objects()).isEqualTo(before);
        stack.stoker("gc", "-n", space.name).ok();
        Processes.eventually("the claim to go", () -> space.objects().size() == before.size() - 2);
        assertThat(space.objects())
                .contains("Pod/" + pods.get(0), "Pod/" + pods.get(2), "ConfigMap/users")
                .doesNotContain("Pod/" + pods.get(1));
        release(pods.get(2));
        assertRanOnce(foreign);

        stack.worker(space.name);
        stack.stoker("rerun", terminated.id(), "--detach").ok();
        release(terminated.podThatPrinted("a", 2, "ready"));
        terminated.ends(Phase.Succeeded);
        stack.stoker("cancel", open.id(), "--force").ok();
        Processes.eventually("the sweeper", () -> space.objects().equals(List.of("ConfigMap/users")));
        terminated.replays("rerun-of-terminated");
    }

    @Test
    void aScheduleCatchesUpAfterTemporalWasDown() {
        stack.worker(space.name);
        stack.stoker(
                        "deploy",
                        stack.file(
                                "name: tick\nschedule: {cron: '@every 4s', overlap: bufferAll, catchUp: 1h}\nsteps: {a: {script: 'true'}}"),
                        "--on",
                        "local")
                .ok();
        Supplier<List<Instant>> times = () -> stack.runs
                .list()
                .map(run -> Instant.parse(run.id().substring("tick-".length())))
                .sorted()
                .toList();
        Processes.eventually("a first run", () -> !times.get().isEmpty());
        stack.killTemporal();
        Uninterruptibles.sleepUninterruptibly(Duration.ofSeconds(13));
        Instant back = Instant.now();
        stack.startTemporal();
        Processes.eventually("every time since the first", () -> {
            List<Instant> all = times.get();
            return all.get(all.size() - 1).isAfter(back)
                    && all.get(0).plusSeconds(4L * (all.size() - 1)).equals(all.get(all.size() - 1));
        });
    }

    @Test
    void aLocalRunWhoseCliWasKilledCanBeTakenUp() {
        Path log = stack.folder.resolve("cli.log");
        String file = stack.file(
                "name: orphan\nsteps: {a: {script: '[ \"$STOKER_ATTEMPT\" != 1 ] || { echo ready; sleep 600; }'}}");
        ProcessTree cli = Processes.start(
                stack.env, log, log, List.of(Processes.STOKER, "run", file, "--on", "local", "--id", "orphan"));
        Processes.eventually("the step", () -> Processes.read(log).contains("a | ready"));
        Stack.kill(cli);
        assertThat(Run.attempts(stack.stoker("rerun", "orphan", "--json").ok().status(), "a"))
                .containsExactly("WorkerLost", "Succeeded");
    }
}
