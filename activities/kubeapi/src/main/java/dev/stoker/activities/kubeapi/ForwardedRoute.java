package dev.stoker.activities.kubeapi;

import dev.stoker.activities.Unavailable;
import io.fabric8.kubernetes.api.model.ContainerPort;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.authorization.v1.SelfSubjectAccessReview;
import io.fabric8.kubernetes.api.model.authorization.v1.SelfSubjectAccessReviewBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.LocalPortForward;
import io.fabric8.kubernetes.client.http.HttpClient;
import io.fabric8.kubernetes.client.readiness.Readiness;
import io.fabric8.kubernetes.client.utils.HttpClientUtils;
import java.io.IOException;
import java.net.InetAddress;
import java.util.List;
import java.util.Optional;
import org.slf4j.LoggerFactory;

/** A port-forward to a worker. It goes through the kubelet, which every control plane reaches. */
record ForwardedRoute(HttpClient http, LocalPortForward forward, Optional<String> detour) implements StoreRoute {
    /** Throws {@link Unavailable} with the reason if there can be none. */
    static ForwardedRoute open(KubeApi api, StoreAccess worker, String detour) {
        try {
            if (!mayForward(api, worker.workerNamespace())) {
                throw new Unavailable("you may not forward ports in the namespace '" + worker.workerNamespace()
                        + "', which takes create and get on pods/portforward");
            }
            Pod pod = readyPod(api, worker).orElseThrow(() -> new Unavailable("no worker is ready"));
            int port = port(pod).orElseThrow(() -> new Unavailable("the worker's pod has no port named http"));
            LocalPortForward forward = api.client()
                    .pods()
                    .resource(pod)
                    .portForward(port, InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), 0);
            // The cluster's own client would send the user's credentials on to the worker.
            HttpClient plain = HttpClientUtils.getHttpClientFactory()
                    .newBuilder()
                    .preferHttp11()
                    .build();
            return new ForwardedRoute(plain, forward, Optional.of(detour));
        } catch (KubernetesClientException e) {
            throw new Unavailable(ApiError.message(e));
        } catch (IOException e) {
            throw new Unavailable(String.valueOf(e.getMessage()));
        }
    }

    /** A forward that is forbidden would show only as a closed connection. It opens a WebSocket, which is a get too. */
    private static boolean mayForward(KubeApi api, String namespace) {
        return may(api, namespace, "create") && may(api, namespace, "get");
    }

    private static boolean may(KubeApi api, String namespace, String verb) {
        SelfSubjectAccessReview review = new SelfSubjectAccessReviewBuilder()
                .withNewSpec()
                .withNewResourceAttributes()
                .withNamespace(namespace)
                .withVerb(verb)
                .withResource("pods")
                .withSubresource("portforward")
                .endResourceAttributes()
                .endSpec()
                .build();
        return api.call(client ->
                        client.authorization().v1().selfSubjectAccessReview().create(review))
                .getStatus()
                .getAllowed();
    }

    private static Optional<Pod> readyPod(KubeApi api, StoreAccess worker) {
        String namespace = worker.workerNamespace();
        Service service = api.call(client -> client.services()
                .inNamespace(namespace)
                .withName(worker.service())
                .get());
        if (service == null || service.getSpec().getSelector().isEmpty()) {
            return Optional.empty();
        }
        List<Pod> pods = api.call(client -> client.pods()
                .inNamespace(namespace)
                .withLabels(service.getSpec().getSelector())
                .list()
                .getItems());
        return pods.stream()
                .filter(pod -> !pod.isMarkedForDeletion() && Readiness.isPodReady(pod))
                .findFirst();
    }

    private static Optional<Integer> port(Pod pod) {
        return pod.getSpec().getContainers().stream()
                .flatMap(container -> container.getPorts().stream())
                .filter(port -> "http".equals(port.getName()))
                .map(ContainerPort::getContainerPort)
                .findFirst();
    }

    @Override
    public String url() {
        return "http://127.0.0.1:" + forward.getLocalPort();
    }

    @Override
    public void close() {
        http.close();
        try {
            forward.close();
        } catch (IOException e) {
            LoggerFactory.getLogger(ForwardedRoute.class).debug("cannot close a port-forward", e);
        }
    }
}
