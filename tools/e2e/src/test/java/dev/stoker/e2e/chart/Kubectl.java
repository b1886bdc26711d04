package dev.stoker.e2e.chart;

import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Result;
import dev.stoker.e2e.rig.Space;
import io.fabric8.kubernetes.client.readiness.Readiness;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

final class Kubectl {
    private static final String AS_ACCOUNT = """
            token=$(kubectl create token default --namespace "$1"); kubectl config view --flatten --minify > "$0"; export KUBECONFIG=$0
            kubectl config set-credentials user --token "$token"; kubectl config set-context --current --user user
            """;

    private Kubectl() {}

    static Result run(Space space, String... args) {
        return Processes.run(
                System.getenv(),
                Stream.concat(Stream.of("kubectl", "--namespace", space.name), Stream.of(args))
                        .toList());
    }

    static void awaitReady(Space space, String pod) {
        Processes.until("the pod " + pod, () -> space.pod(pod).filter(Readiness::isPodReady));
    }

    /** The variables of someone with the rights of the namespace's default account, and no copies of any store. */
    static Map<String, String> userOf(Space space) {
        Path config = Processes.folder("user").resolve("kubeconfig");
        Processes.run(System.getenv(), List.of("bash", "-ec", AS_ACCOUNT, config.toString(), space.name))
                .ok();
        String home = config.getParent().toString();
        return Map.of("KUBECONFIG", config.toString(), "HOME", home, "XDG_CACHE_HOME", home);
    }
}
