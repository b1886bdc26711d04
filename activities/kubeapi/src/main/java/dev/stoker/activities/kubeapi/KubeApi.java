package dev.stoker.activities.kubeapi;

import io.fabric8.kubernetes.api.model.StatusDetails;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.github.resilience4j.circuitbreaker.CallNotPermittedException;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig;
import io.github.resilience4j.core.IntervalBiFunction;
import io.github.resilience4j.ratelimiter.RateLimiter;
import io.github.resilience4j.ratelimiter.RateLimiterConfig;
import io.github.resilience4j.ratelimiter.RequestNotPermitted;
import io.github.resilience4j.retry.Retry;
import io.github.resilience4j.retry.RetryConfig;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The Kubernetes client behind a rate limit, a circuit breaker and retries. */
public final class KubeApi implements AutoCloseable {
    private static final String NAME = "kubernetes";
    private static final int CALLS_PER_SECOND = 300;
    private static final int MAX_RETRY_AFTER_SECONDS = 30;

    /** How long a server that is starting may go on forbidding {@code /readyz}. */
    private static final Duration STARTUP_GRACE = Duration.ofSeconds(10);

    private final KubernetesClient client;
    private final Retry retry;
    private final Duration startupGrace;

    /** The {@link System#nanoTime} since which {@code /readyz} has been forbidden, or 0 if it is not. */
    private final AtomicLong readyzForbiddenSince = new AtomicLong();

    private final RateLimiter limiter = RateLimiter.of(
            NAME,
            RateLimiterConfig.custom()
                    .limitForPeriod(CALLS_PER_SECOND)
                    .limitRefreshPeriod(Duration.ofSeconds(1))
                    .timeoutDuration(Duration.ofSeconds(30))
                    .build());
    private final CircuitBreaker breaker = CircuitBreaker.of(
            NAME,
            CircuitBreakerConfig.custom()
                    .slidingWindowSize(20)
                    .minimumNumberOfCalls(10)
                    .waitDurationInOpenState(Duration.ofSeconds(2))
                    .permittedNumberOfCallsInHalfOpenState(2)
                    .recordException(failure -> failure instanceof KubernetesClientException e && ApiError.isOutage(e))
                    .build());

    public KubeApi(Config config) {
        this(config, (attempt, result) -> backoffMillis(attempt, result.getLeft()), STARTUP_GRACE);
    }

    private KubeApi(Config config, IntervalBiFunction<Object> backoff, Duration startupGrace) {
        // fabric8's own retries would hide failures from the circuit breaker.
        config.setRequestRetryBackoffLimit(0);
        config.setRequestTimeout(15_000);
        // Logs are long streams, and one HTTP/2 connection carries only a limited number of them.
        config.setHttp2Disable(true);
        if (ClientKeys.isEllipticPkcs8(config)) {
            config.setClientKeyAlgo("EC");
        }
        this.client = new KubernetesClientBuilder().withConfig(config).build();
        this.startupGrace = startupGrace;
        this.retry = Retry.of(
                NAME,
                RetryConfig.custom()
                        .maxAttempts(3)
                        .retryOnException(
                                failure -> failure instanceof KubernetesClientException e && ApiError.isTransient(e))
                        .intervalBiFunction(backoff)
                        .build());
    }

    /**
     * For tests. It makes the same three attempts at each call with no wait between them, its circuit breaker never opens,
     * and it takes a server that forbids {@code /readyz} to be ready.
     */
    public static KubeApi withoutBackoff(Config config) {
        KubeApi api = new KubeApi(config, (attempt, result) -> 0L, Duration.ZERO);
        api.breaker.transitionToDisabledState();
        return api;
    }

    /** The unguarded client, for watches and streams, which have their own ways of trying again. */
    public KubernetesClient client() {
        return client;
    }

    /**
     * Makes a call, and throws {@link KubernetesClientException} if it fails. A server that has just started answers 403
     * until it has loaded its RBAC rules, so a 403 counts only if a server that is ready repeats it.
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

    /** Throws a transient failure unless the server has finished starting. */
    public void requireReady() {
        try {
            client.raw("/readyz");
            readyzForbiddenSince.set(0);
        } catch (KubernetesClientException e) {
            if (e.getCode() != 403 || mayStillBeStarting()) {
                throw new KubernetesClientException("the API server is not ready", 503, null);
            }
        }
    }

    /** A server that is starting forbids {@code /readyz} only briefly, while some clusters forbid it for good. */
    private boolean mayStillBeStarting() {
        long since = readyzForbiddenSince.updateAndGet(known -> known == 0 ? System.nanoTime() : known);
        return System.nanoTime() - since < startupGrace.toNanos();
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
        Supplier<T> limited = RateLimiter.decorateSupplier(limiter, () -> request.apply(client));
        try {
            return retry.executeSupplier(breaker.decorateSupplier(limited));
        } catch (CallNotPermittedException | RequestNotPermitted e) {
            throw new KubernetesClientException(
                    "the API server is failing, so calls are held back for a moment", 503, null);
        }
    }

    /** Doubles from 200 ms, unless the server has asked for a longer wait. */
    private static long backoffMillis(int attempt, @Nullable Throwable failure) {
        long exponential = 100L << attempt;
        if (failure instanceof KubernetesClientException e && e.getStatus() != null) {
            StatusDetails details = e.getStatus().getDetails();
            if (details != null && details.getRetryAfterSeconds() != null) {
                int seconds = Math.min(MAX_RETRY_AFTER_SECONDS, details.getRetryAfterSeconds());
                return Math.max(exponential, seconds * 1_000L);
            }
        }
        return exponential;
    }

    @Override
    public void close() {
        client.close();
    }
}
