package dev.stoker.e2e.chart;

import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Space;
import io.fabric8.kubernetes.api.model.Pod;

/** A pod that tries connections to the test's other pods. A policy takes effect a little after it is made, so each verdict is waited for. */
record Prober(Space space, String name) {
    private static final String POD = """
            apiVersion: v1
            kind: Pod
            metadata: {name: %s, labels: %s}
            spec:
              terminationGracePeriodSeconds: 0
              containers: [{name: main, image: 'busybox:1.36', command: [sleep, '3600']}]
            """;

    static Prober start(Space space, String name, String labels) {
        space.apply(POD.formatted(name, labels));
        return new Prober(space, name);
    }

    void reaches(Pod target, int port) {
        await(target, port, "open");
    }

    /** A dropped connection hangs, unlike one to a port that is not open. */
    void isKeptFrom(Pod target, int port) {
        await(target, port, "dropped");
    }

    private void await(Pod target, int port, String verdict) {
        Kubectl.awaitReady(space, name);
        String script =
                "said=$(nc -w 3 \"$0\" \"$1\" -e true 2>&1) && echo open; case $said in *'timed out'*) echo dropped; esac";
        String address = target.getStatus().getPodIP();
        Processes.eventually(
                target.getMetadata().getName() + ":" + port + " to be " + verdict + " for " + name,
                () -> Kubectl.run(space, "exec", name, "--", "sh", "-c", script, address, String.valueOf(port))
                        .out()
                        .contains(verdict));
    }
}
