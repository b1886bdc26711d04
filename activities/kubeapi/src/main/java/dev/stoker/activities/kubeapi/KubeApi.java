package dev.stoker.activities.kubeapi;

import io.fabric8.kubernetes.api.model.StatusDetails;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.github.resilience4j.circuitbreaker.CallNotPermittedException;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig;
import io.github.resilience4j.ratelimiter.RateLimiter;
import io.github.resilience4j.ratelimiter.RateLimiterConfig;
import io.github.resilience4j.ratelimiter.RequestNotPermitted;
import io.github.resilience4j.retry.Retry;
import io.github.resilience4j.retry.RetryConfig;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The Kubernetes client behind a rate limit, a circuit breaker and retries. */
public final class KubeApi implements AutoCloseable {
    private static final int CALLS_PER_SECOND = 300;

    private final KubernetesClient client;
    private final AtomicLong startedForbidding = new AtomicLong();
    private final RateLimiter limiter = RateLimiter.of(
            "kubernetes",
            RateLimiterConfig.custom()
                    .limitForPeriod(CALLS_PER_SECOND)
                    .limitRefreshPeriod(Duration.ofSeconds(1))
                    .timeoutDuration(Duration.ofSeconds(30))
                    .build());
    private final CircuitBreaker breaker = CircuitBreaker.of(
            "kubernetes",
            CircuitBreakerConfig.custom()
                    .slidingWindowSize(20)
                    .minimumNumberOfCalls(10)
                    .waitDurationInOpenState(Duration.ofSeconds(2))
                    .permittedNumberOfCallsInHalfOpenState(2)
                    .recordException(failure -> failure instanceof KubernetesClientException e && ApiError.isOutage(e))
                    .build());
    private final Retry retry = Retry.of(
            "kubernetes",
            RetryConfig.custom()
                    .maxAttempts(3)
                    .retryOnException(failure ->
                            failure instanceof KubernetesClientException e && ApiError.of(e) == ApiError.PASSING)
                    .intervalBiFunction((attempt, result) -> Math.max(retryAfter(result.getLeft()), 100L << attempt))
                    .build());

    /** Turns off the client's own retries, which would hide failures from the breaker. */
    public KubeApi(Config config) {
        config.setRequestRetryBackoffLimit(0);
        config.setRequestTimeout(15_000);
        // Logs are long streams, and one HTTP/2 connection carries only so many.
        config.setHttp2Disable(true);
        if (ClientKeys.isEllipticPkcs8(config)) {
            config.setClientKeyAlgo("EC");
        }
        this.client = new KubernetesClientBuilder().withConfig(config).build();
    }

    /** For watches and streams, which have their own ways of trying again. */
    public KubernetesClient client() {
        return client;
    }

    /**
     * Makes a call, and throws {@link KubernetesClientException} if it fails. A server that has just started forbids
     * what it has not yet loaded the rules for, so a refusal counts only if a server that is ready repeats it.
     */
    public <T> T call(Function<KubernetesClient, T> request) {
        try {
            return guarded(request);
        } catch (KubernetesClientException e) {
            if (e.getCode() != 403 || ApiError.of(e) != ApiError.PERMANENT) {
                throw e;
            }
            requireReady();
            return guarded(request);
        }
    }

    /** Throws a passing failure unless the server has finished starting. */
    public void requireReady() {
        try {
            client.raw("/readyz");
        } catch (KubernetesClientException e) {
            // A starting server forbids this too, but only briefly; some clusters forbid it for good.
            if (e.getCode() != 403
                    || startedForbidding.updateAndGet(at -> at == 0 ? System.nanoTime() : at)
                            > System.nanoTime() - 10_000_000_000L) {
                throw new KubernetesClientException("the API server is not ready", 503, null);
            }
            return;
        }
        startedForbidding.set(0);
    }

    public boolean isReady() {
        try {
            requireReady();
            return true;
        } catch (KubernetesClientException e) {
            return false;
        }
    }

    private <T> T guarded(Function<KubernetesClient, T> request) {
        try {
            return retry.executeSupplier(
                    () -> breaker.executeSupplier(() -> limiter.executeSupplier(() -> request.apply(client))));
        } catch (CallNotPermittedException | RequestNotPermitted e) {
            throw new KubernetesClientException(
                    "the API server is failing, so calls are held back for a moment", 503, null);
        }
    }

    private static long retryAfter(@Nullable Throwable failure) {
        StatusDetails details = failure instanceof KubernetesClientException e && e.getStatus() != null
                ? e.getStatus().getDetails()
                : null;
        return details == null || details.getRetryAfterSeconds() == null
                ? 0
                : Math.min(30, details.getRetryAfterSeconds()) * 1_000L;
    }

    @Override
    public void close() {
        client.close();
    }
}
