package dev.stoker.runners.kubernetes.testing;

import static org.awaitility.Awaitility.await;

import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import io.fabric8.kubernetes.api.model.EventBuilder;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Namespaced;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodStatus;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.mockwebserver.MockWebServer;
import io.fabric8.mockwebserver.http.Dispatcher;
import io.fabric8.mockwebserver.http.MockResponse;
import io.fabric8.mockwebserver.http.RecordedRequest;
import java.net.InetAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * An empty cluster for one test: fabric8's mock API server in CRUD mode, on loopback, with the test as its kubelet.
 * Declare it as {@code @RegisterExtension final MockCluster cluster = new MockCluster()}.
 *
 * <p>As on a real cluster, a running pod that is deleted with a grace period is only marked. It stays until it is
 * deleted with none, or the test calls {@link #remove}. Unlike a real one, it ends a followed log's stream at once.
 */
public final class MockCluster implements AfterEachCallback {
    /** The namespace of the helpers that take only a name. */
    public static final String NAMESPACE = "jobs";

    private static final Map<String, MockCluster> CLUSTERS = new ConcurrentHashMap<>();
    /** One server serves all tests, each under a path of its own, since a server is slow to start and to stop. */
    private static final MockWebServer SERVER = startServer();

    public final TestClock clock = new TestClock();
    public final TestScheduler scheduler = new TestScheduler(clock);

    private final String id = UUID.randomUUID().toString();
    private final MockApiServer server = new MockApiServer(clock);
    private final List<ApiRequest> requests = new CopyOnWriteArrayList<>();
    private final List<Rule> rules = new CopyOnWriteArrayList<>();
    private final List<KubeApi> clients = new CopyOnWriteArrayList<>();

    /** Answers some requests in the server's place, until it is removed. */
    public final class Rule {
        private final String method;
        private final String pathEnd;
        private final Function<ApiRequest, MockResponse> answer;
        private final AtomicInteger left;

        private Rule(String method, String pathEnd, int times, Function<ApiRequest, MockResponse> answer) {
            this.method = method;
            this.pathEnd = pathEnd;
            this.answer = answer;
            this.left = new AtomicInteger(times);
        }

        public void remove() {
            rules.remove(this);
        }
    }

    public MockCluster() {
        CLUSTERS.put(id, this);
    }

    /** Waits until the condition holds, and fails the test if it never does. */
    public static void eventually(Callable<Boolean> condition) {
        await().pollInSameThread()
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(5))
                .atMost(Duration.ofSeconds(60))
                .until(condition);
    }

    /** Moves the clock by {@code step}, again and again, until the condition holds. */
    public void advanceUntil(Duration step, Callable<Boolean> condition) {
        eventually(() -> {
            if (condition.call()) {
                return true;
            }
            scheduler.advance(step);
            return false;
        });
    }

    /** The cluster's address, which ends with a slash. */
    public String url() {
        return "http://127.0.0.1:" + SERVER.getPort() + "/" + id + "/";
    }

    /** A new client that retries without waiting. It is closed after the test. */
    public KubeApi newApi() {
        Config config = Config.empty();
        config.setMasterUrl(url());
        config.setNamespace(NAMESPACE);
        config.setWatchReconnectInterval(20);
        KubeApi api = KubeApi.withoutBackoff(config);
        clients.add(api);
        return api;
    }

    /** Creates an object as some other client would, and returns it with its UID and version. */
    public <T extends HasMetadata> T create(T object) {
        if (object.getMetadata().getNamespace() == null && object instanceof Namespaced) {
            object.getMetadata().setNamespace(NAMESPACE);
        }
        return server.create(object);
    }

    /** The object as the server has it now, or null. */
    public <T extends HasMetadata> T get(Class<T> type, String name) {
        return server.get(type, NAMESPACE, name);
    }

    /** The pod as the server has it now, or null. */
    public Pod pod(String name) {
        return get(Pod.class, name);
    }

    public Pod awaitPod(String name) {
        eventually(() -> pod(name) != null);
        return pod(name);
    }

    public Pod edit(String name, Consumer<Pod> change) {
        return server.edit(NAMESPACE, name, change);
    }

    public Pod setStatus(String name, PodStatus status) {
        return edit(name, pod -> pod.setStatus(status));
    }

    /** Puts the pod on a node, and starts its container now. */
    public Pod start(String name) {
        return edit(name, pod -> {
            pod.getSpec().setNodeName("node-1");
            pod.setStatus(PodStatuses.running(clock.instant()));
        });
    }

    /** Ends the pod's container now. */
    public Pod exit(String name, int exitCode) {
        Instant now = clock.instant();
        return edit(
                name,
                pod -> pod.setStatus(
                        PodStatuses.exited(exitCode, Pods.startedAt(pod).orElse(now), now)));
    }

    /** Removes the pod and its log at once, as a forced deletion does. */
    public void remove(String name) {
        server.removePod(NAMESPACE, name);
    }

    /** Adds lines to the pod's log, with the clock's time on them. */
    public void log(String name, String... lines) {
        server.log(name, List.of(lines));
    }

    /** Records an Event about the pod. Its type is {@code Normal} or {@code Warning}. */
    public void event(Pod pod, String type, String reason, String message) {
        create(new EventBuilder()
                .withNewMetadata()
                .withName(UUID.randomUUID().toString())
                .withNamespace(pod.getMetadata().getNamespace())
                .endMetadata()
                .withType(type)
                .withReason(reason)
                .withMessage(message)
                .withLastTimestamp(clock.instant().toString())
                .withNewInvolvedObject()
                .withKind("Pod")
                .withName(pod.getMetadata().getName())
                .withUid(pod.getMetadata().getUid())
                .endInvolvedObject()
                .build());
    }

    /** Waits for a watch on pods to be open. This server replays no deletion that came before its watch. */
    public void awaitPodWatch() {
        eventually(() -> server.podWatchesOpened() > 0);
    }

    /** Makes the watches that are open now go silent, without closing them. */
    public void silenceWatches() {
        server.silenceWatches();
    }

    /** Every request so far, in order. What the test does through this class is not among them. */
    public List<ApiRequest> requests() {
        return List.copyOf(requests);
    }

    /** The requests with the method whose paths end with a match of the regular expression. */
    public List<ApiRequest> requests(String method, String pathEnd) {
        return requests.stream().filter(request -> request.is(method, pathEnd)).toList();
    }

    /** Fails such requests until the rule is removed. */
    public Rule fail(String method, String pathEnd, int code, String message) {
        return fail(method, pathEnd, Integer.MAX_VALUE, code, message);
    }

    /** Fails the next few such requests. {@link KubeApi#call} tries three times if the failure may be transient. */
    public Rule fail(String method, String pathEnd, int times, int code, String message) {
        return intercept(method, pathEnd, times, request -> MockApiServer.failure(code, "", message));
    }

    /** Carries out the next such request, and then answers 504 as though it had not. */
    public Rule loseAnswer(String method, String pathEnd) {
        return intercept(method, pathEnd, 1, request -> {
            server.answer(request, null);
            return MockApiServer.failure(504, "Timeout", "the answer was lost");
        });
    }

    /**
     * Gives the next few such requests to {@code answer}, which must not block. If it returns null the server answers,
     * so it can also change the cluster at an exact moment. The newest rule is asked first.
     */
    public Rule intercept(String method, String pathEnd, int times, Function<ApiRequest, MockResponse> answer) {
        Rule rule = new Rule(method, pathEnd, times, answer);
        rules.add(0, rule);
        return rule;
    }

    private MockResponse answer(RecordedRequest raw) {
        ApiRequest request = ApiRequest.of(raw);
        requests.add(request);
        try {
            return answer(request, raw);
        } catch (RuntimeException | Error e) {
            // The server would leave the request unanswered, and the test would hang.
            e.printStackTrace();
            return MockApiServer.failure(422, "", "the mock server failed: " + e);
        }
    }

    private MockResponse answer(ApiRequest request, RecordedRequest raw) {
        for (Rule rule : rules) {
            if (request.is(rule.method, rule.pathEnd) && rule.left.getAndDecrement() > 0) {
                MockResponse response = rule.answer.apply(request);
                if (response != null) {
                    return response;
                }
            }
        }
        return server.answer(request, raw);
    }

    private static MockWebServer startServer() {
        MockWebServer server = new MockWebServer();
        server.setDispatcher(new Dispatcher() {
            @Override
            public MockResponse dispatch(RecordedRequest request) {
                String[] path = request.getPath().split("/", 3);
                MockCluster cluster = CLUSTERS.get(path[1]);
                if (cluster == null) {
                    return MockApiServer.failure(503, "", "the test has ended");
                }
                return cluster.answer(new RecordedRequest(
                        request.getHttpVersion(),
                        request.method(),
                        "/" + path[2],
                        request.getHeaders(),
                        request.getBody()));
            }
        });
        server.start(InetAddress.getLoopbackAddress(), 0);
        return server;
    }

    @Override
    public void afterEach(ExtensionContext context) throws InterruptedException {
        // A task that still ran would use a closed client, or write to a temporary folder while JUnit deletes it.
        scheduler.shutdownNow();
        scheduler.awaitTermination(10, TimeUnit.SECONDS);
        clients.forEach(KubeApi::close);
        CLUSTERS.remove(id);
    }
}
