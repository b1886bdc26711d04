package dev.stoker.worker.doctor;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Maps;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.kubeapi.StoreAccess;
import dev.stoker.runners.kubernetes.NamespaceRules;
import dev.stoker.runners.kubernetes.PodSettings;
import io.fabric8.kubernetes.api.model.Secret;
import java.util.Base64;
import java.util.Map;

/** Finds how a namespace's worker shapes pods. The chart notes that in its Secret; any other worker is taken to have our variables. */
final class WorkerPodSettings {
    private WorkerPodSettings() {}

    static NamespaceRules rules(KubeApi api, String namespace, Map<String, String> env) {
        Secret ofChart = api.call(client -> client.secrets()
                .inNamespace(namespace)
                .withName(StoreAccess.SECRET)
                .get());
        Map<String, String> variables = ofChart == null
                ? env
                : Maps.transformValues(
                        ofChart.getData(),
                        value -> new String(Base64.getDecoder().decode(value), UTF_8));
        return new NamespaceRules(api, namespace, PodSettings.fromEnvironment(variables));
    }
}
