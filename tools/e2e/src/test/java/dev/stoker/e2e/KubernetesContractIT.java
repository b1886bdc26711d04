package dev.stoker.e2e;

import dev.stoker.activities.Runner;
import dev.stoker.activities.RunnerPlugin;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.e2e.rig.Space;
import dev.stoker.runners.kit.RunnerContract;
import dev.stoker.runners.kubernetes.KubernetesRunner;
import dev.stoker.runners.kubernetes.policy.Policy;
import io.fabric8.kubernetes.client.Config;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;

class KubernetesContractIT extends RunnerContract {
    @AutoClose
    final Space space = new Space();

    @Override
    protected Runner runner(RunnerPlugin.Context context) {
        return new KubernetesRunner(
                new KubeApi(Config.autoConfigure(null)),
                space.name,
                context.store(),
                Policy.DEFAULT,
                context.installation());
    }

    @Override
    protected String cluster() {
        return null;
    }

    @Override
    protected Map<String, Object> step(long seconds, int exitCode, String echo) {
        return Map.of(
                "image",
                "busybox:1.36",
                "script",
                "trap exit TERM; echo line one; sleep $1 & wait; echo line two; printf 'echo=%s' \"$3\" > \"$STOKER_OUTPUT\"; exit $2",
                "args",
                List.of(String.valueOf(seconds), String.valueOf(exitCode), echo));
    }

    /** A second pod of one name would have a second id. */
    @Override
    protected int jobsStarted(String name) {
        return (int) Space.CLIENT.v1().events().inNamespace(space.name).list().getItems().stream()
                .map(event -> event.getInvolvedObject())
                .filter(pod -> pod.getName().equals(name))
                .map(pod -> pod.getUid())
                .distinct()
                .count();
    }

    @Override
    protected List<String> remains(String name) {
        return space.objects();
    }
}
