package dev.stoker.activities.kubeapi;

import dev.stoker.activities.Unavailable;
import io.fabric8.kubernetes.client.http.HttpRequest;
import io.fabric8.kubernetes.client.http.HttpResponse;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Chooses the way to a worker: the API server's proxy, or a port-forward if a firewall stands between the API server and
 * the pod. The proxy itself would wait 30 s for each request before it said so.
 */
final class RouteFinder {
    /** How long the proxy has to answer before a forward is tried. */
    private static final Duration HEAD_START = Duration.ofSeconds(3);

    /** How much longer it has if there can be no forward. */
    private static final Duration PATIENCE = Duration.ofSeconds(17);

    private static final String CAUSE = "the API server's proxy does not reach the worker's pod";
    private static final String FIX =
            "if a firewall lets the control plane reach only some ports, as on private GKE and "
                    + "on EKS, set the chart's worker.port to 10250";

    private RouteFinder() {}

    /** Throws {@link Unavailable} if there is none. */
    static StoreRoute find(KubeApi api, StoreAccess worker) {
        StoreRoute proxied = new StoreRoute.Proxied(api, worker);
        HttpRequest probe = proxied.http()
                .newHttpRequestBuilder()
                .uri(proxied.url() + "/healthz")
                .timeout(1, TimeUnit.MINUTES)
                .build();
        // Any other failure has nothing to do with the way, and the first real request reports it.
        CompletableFuture<Boolean> reached = proxied.http()
                .sendAsync(probe, String.class)
                .handle((answer, failure) -> answer == null || !couldNotDial(answer));
        if (within(HEAD_START, reached)) {
            return proxied;
        }
        try {
            return ForwardedRoute.open(api, worker, CAUSE + "; " + FIX);
        } catch (Unavailable e) {
            if (within(PATIENCE, reached)) {
                return proxied;
            }
            throw new Unavailable(CAUSE + ", and a port-forward is no way round it: " + e.getMessage() + "; " + FIX);
        }
    }

    /** A worker that is only restarting refuses the connection instead. */
    private static boolean couldNotDial(HttpResponse<String> answer) {
        String body = String.valueOf(answer.body());
        return answer.code() == 503
                && body.contains("error trying to reach service")
                && !body.contains("connection refused");
    }

    private static boolean within(Duration wait, CompletableFuture<Boolean> reached) {
        return reached.copy()
                .completeOnTimeout(false, wait.toMillis(), TimeUnit.MILLISECONDS)
                .join();
    }
}
