package dev.stoker.e2e.upgrade;

import dev.stoker.activities.executions.Executions;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Result;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import io.temporal.api.enums.v1.PendingActivityState;
import java.nio.file.Path;

/** An installation that starts on the release. {@code stack.stoker} is always this checkout's command. */
record Upgrade(Release release, Stack stack, Space space) {
    /** What a step runs to last until {@link #open} lets it go on. */
    static final String GATE = "echo before; until [ -e /tmp/open ]; do sleep 1; done; echo after";

    /** A command of the release. */
    Result old(String... args) {
        return release.stoker(stack.env, args);
    }

    /** A pipeline of BusyBox steps, with {@code note.txt} beside it. */
    String file(String yaml) {
        String file = stack.file("defaults: {image: 'busybox:1.36'}\n" + yaml);
        Processes.write(Path.of(file).resolveSibling("note.txt"), "shipped");
        return file;
    }

    Run start(String file) {
        return run(old("run", file, "--detach", "--namespace", space.name)
                .ok()
                .out()
                .strip());
    }

    Run run(String id) {
        return new Run(stack, space, id);
    }

    /** Waits until the step's pod has printed {@code before}, which a store in S3 would not show yet. */
    String podAtGate(Run run, String step) {
        String pod = run.step(step, now -> !now.attempts().isEmpty())
                .attempts()
                .get(0)
                .pod();
        Processes.eventually(
                pod + " at its gate",
                () -> Space.CLIENT
                        .pods()
                        .inNamespace(space.name)
                        .withName(pod)
                        .getLog()
                        .contains("before\n"));
        return pod;
    }

    /** Waits until the new worker has adopted the run's pod, and then lets it go on. */
    void open(Run run, String pod) {
        Executions executions = new Executions(stack.runs.temporal().client());
        Processes.eventually(
                "the adoption of " + pod,
                () -> executions.describe(run.id()).orElseThrow().getPendingActivitiesList().stream()
                        .anyMatch(activity -> activity.getAttempt() > 1
                                && activity.getState() == PendingActivityState.PENDING_ACTIVITY_STATE_STARTED));
        stack.exec("kubectl", "exec", "-n", space.name, pod, "--", "touch", "/tmp/open")
                .ok();
    }

    String logs(Run run, String step) {
        return stack.stoker("logs", run.id(), step, "--no-prefix").ok().out();
    }
}
