package dev.stoker.e2e;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.FaultyProxy;
import dev.stoker.e2e.rig.FaultyProxy.Action;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.e2e.rig.StartsSpark;
import dev.stoker.runners.local.ProcessTree;
import io.fabric8.kubernetes.api.model.Pod;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A worker whose way to the real API server is unreliable. */
class ApiFaultsIT {
    private static final String CHAIN =
            "name: chain\ndefaults: {image: 'busybox:1.36'}\nsteps: {a: {script: echo ready; sleep 3; seq 3000}, b: {needs: a, script: 'true'}}";

    private final Stack stack = new Stack();
    private final Space space = new Space();
    private final Path kubeconfig = stack.folder.resolve("kubeconfig");
    private FaultyProxy proxy;

    @BeforeEach
    void startProxy() throws IOException {
        proxy = new FaultyProxy();
        stack.env.put("KUBECONFIG", Processes.write(kubeconfig, proxy.kubeconfig("first")));
    }

    @AfterEach
    void close() throws IOException {
        stack.close();
        proxy.close();
        space.close();
    }

    private void assertUnharmed(Run run) {
        assertThat(run.ends(Phase.Succeeded).steps())
                .allMatch(step -> step.attempts().size() == 1);
        assertThat(run.log("a", 1).lines().map(line -> line.split(" ")[1]).skip(1))
                .isEqualTo(IntStream.rangeClosed(1, 3_000)
                        .mapToObj(String::valueOf)
                        .toList());
        assertThat(space.objects()).isEmpty();
    }

    @Test
    void throttlingOutagesAndANewTokenFailNoStep() {
        stack.worker(space.name);
        Run run = stack.start(space, CHAIN.replace("sleep 3", "until test -e /tmp/go; do sleep 0.2; done"));
        String pod = run.podThatPrinted("a", 1, "ready");
        AtomicInteger refused = new AtomicInteger();
        proxy.rule = head -> refused.incrementAndGet() % 2 == 0 ? Action.THROTTLE : Action.UNAVAILABLE;
        // The step may end before kubectl does, so its exit code says nothing.
        Processes.run(System.getenv(), List.of("kubectl", "exec", "-n", space.name, pod, "--", "touch", "/tmp/go"));
        run.waitsFor("b", "the Kubernetes API is failing");
        Processes.eventually("more refusals", () -> refused.get() > 30);
        Processes.write(kubeconfig, proxy.kubeconfig("second"));
        proxy.rule = head -> head.contains("Bearer second") ? Action.PASS : Action.UNAUTHORIZED;
        assertUnharmed(run);
    }

    @Test
    void aSilentWatchLostAnswersConflictsAndCutLogsChangeNothing() {
        Deque<Action> creates = new ConcurrentLinkedDeque<>(
                List.of(Action.CONFLICT, Action.LOSE_ANSWER, Action.PASS, Action.LOSE_ANSWER));
        AtomicInteger cuts = new AtomicInteger();
        proxy.rule = head -> head.contains("watch=true")
                ? Action.MUTE
                : head.startsWith("POST")
                        ? requireNonNullElse(creates.poll(), Action.PASS)
                        : head.contains("follow=false") && cuts.incrementAndGet() <= 2 ? Action.CUT : Action.PASS;
        Map<String, Pod> pods = space.record();
        stack.worker(space.name);
        assertUnharmed(stack.start(space, CHAIN));
        assertThat(creates).isEmpty();
        assertThat(cuts).hasValueGreaterThan(2);
        assertThat(pods).hasSize(2);
    }

    /** The first worker never learns that it made the pod, so Temporal cannot tell the second. */
    @Test
    void aPodThatNoWorkerSawStillCountsAsAnAttempt() {
        AtomicBoolean made = new AtomicBoolean();
        proxy.rule = head -> made.get()
                ? Action.UNAVAILABLE
                : head.contains("watch=true")
                        ? Action.MUTE
                        : head.matches("(?s)POST \\S*/pods\\?field.*") && !made.getAndSet(true)
                                ? Action.LOSE_ANSWER
                                : Action.PASS;
        ProcessTree worker = stack.worker(space.name);
        Run run = stack.start(space, "name: unseen\nsteps: {a: {image: 'busybox:1.36', script: 'true'}}");
        Processes.eventually(
                "the pod's start",
                () -> Space.CLIENT.v1().events().inNamespace(space.name).list().getItems().stream()
                        .anyMatch(event -> event.getReason().equals("Started")));
        Stack.kill(worker);
        space.delete(space.pods().get(0).getMetadata().getName(), 0);
        proxy.rule = head -> Action.PASS;
        stack.startWorker(space.name);
        assertThat(Run.attempts(run.ends(Phase.Succeeded), "a")).containsExactly("PodDeleted", "Succeeded");
        assertThat(space.objects()).isEmpty();
    }

    @Test
    @StartsSpark
    void aWorkerKilledAfterEachCreateStillMakesOneDriver() throws IOException {
        space.withDriverRights();
        Run run = stack.startFile(
                space, Jobs.java("4.3.0", "name: half-made\nsteps: {job: {spark: {main: job.jar, class: Job}}}", ""));
        for (String kind : List.of("secrets", "services", "pods")) {
            AtomicBoolean reached = new AtomicBoolean();
            proxy.rule = head -> reached.get()
                    ? Action.UNAVAILABLE
                    : head.matches("(?s)POST \\S*/" + kind + "(\\?field\\S*)? .*") && !reached.getAndSet(true)
                            ? Action.LOSE_ANSWER
                            : Action.PASS;
            ProcessTree worker = stack.startWorker(space.name);
            Processes.eventually("the creation of " + kind, reached::get);
            Stack.kill(worker);
        }
        proxy.rule = head -> head.matches("(?s)POST \\S*/pods\\?field.*") ? Action.UNAVAILABLE : Action.PASS;
        stack.startWorker(space.name);
        assertThat(Run.attempts(run.ends(Phase.Succeeded), "job")).containsExactly("Succeeded");
        assertThat(space.objects()).isEmpty();
    }
}
