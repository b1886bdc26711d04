package dev.stoker.runners.kubernetes.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.runners.kubernetes.diagnosis.Pods;
import io.fabric8.kubernetes.api.model.DeleteOptions;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.EventList;
import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Namespaced;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.StatusBuilder;
import io.fabric8.kubernetes.api.model.WatchEvent;
import io.fabric8.kubernetes.client.server.mock.KubernetesCrudDispatcher;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import io.fabric8.mockwebserver.crud.AttributeSet;
import io.fabric8.mockwebserver.http.MockResponse;
import io.fabric8.mockwebserver.http.RecordedRequest;
import io.fabric8.mockwebserver.http.Response;
import io.fabric8.mockwebserver.http.WebSocket;
import io.fabric8.mockwebserver.http.WebSocketListener;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Adds to fabric8's CRUD dispatcher what the runner needs and it lacks: graceful deletion, dry runs, merge patches, logs, access
 * reviews, field selectors on Events, and times from the test's clock.
 */
final class MockApiServer {
    private static final KubernetesSerialization JSON = new KubernetesSerialization();

    private record LogLine(Instant at, String text) {}

    private final KubernetesCrudDispatcher crud = new KubernetesCrudDispatcher();
    private final Clock clock;
    private final Map<String, List<LogLine>> logs = new HashMap<>();
    private int watchesOpened;
    private int podWatchesOpened;
    private volatile int watchesSilenced;

    MockApiServer(Clock clock) {
        this.clock = clock;
    }

    static MockResponse failure(int code, String reason, String message) {
        return json(
                code,
                new StatusBuilder()
                        .withStatus("Failure")
                        .withCode(code)
                        .withReason(reason)
                        .withMessage(message)
                        .build());
    }

    private static MockResponse json(int code, Object body) {
        return new MockResponse().setResponseCode(code).setBody(JSON.asJson(body));
    }

    synchronized MockResponse answer(ApiRequest request, RecordedRequest raw) {
        if (request.is("GET", "/readyz")) {
            return new MockResponse().setResponseCode(200).setBody("ok");
        } else if (request.is("POST", "accessreviews")) {
            GenericKubernetesResource review = JSON.unmarshal(request.body(), GenericKubernetesResource.class);
            review.setAdditionalProperty("status", Map.of("allowed", true));
            return json(201, review);
        } else if (request.method().equals("POST")) {
            return post(request);
        } else if (request.is("GET", "/pods/[^/]+/log")) {
            return serveLog(request);
        } else if (request.is("DELETE", "/pods/[^/]+")) {
            return deletePod(request);
        } else if (request.method().equals("PATCH")) {
            return mergePatch(request);
        } else if (request.is("GET", "/events")) {
            EventList events =
                    JSON.unmarshal(crud.handleGet(request.path()).getBody().readUtf8(), EventList.class);
            events.getItems().removeIf(event -> !isSelected(event, request));
            return json(200, events);
        } else if (request.is("WATCH", "/events")) {
            return watch(
                    request.path(),
                    message -> isSelected(
                            (Event) JSON.unmarshal(message, WatchEvent.class).getObject(), request));
        } else if (request.method().equals("WATCH")) {
            return watch(raw.getPath(), message -> true);
        }
        return crud.dispatch(raw);
    }

    private MockResponse post(ApiRequest request) {
        GenericKubernetesResource object = JSON.unmarshal(request.body(), GenericKubernetesResource.class);
        String name = requireNonNullElse(
                object.getMetadata().getName(), object.getMetadata().getGenerateName() + UUID.randomUUID());
        String path = request.path() + "/" + name;
        if (find(path) != null) {
            return failure(409, "AlreadyExists", "\"" + name + "\" already exists");
        }
        object.getMetadata().setName(name);
        if (request.path().contains("/namespaces/")) {
            object.getMetadata().setNamespace(request.path().replaceFirst(".*/namespaces/([^/]+)/.*", "$1"));
        }
        if (request.parameter("dryRun") == null) {
            createAt(path, object);
        }
        return json(201, object);
    }

    private MockResponse mergePatch(ApiRequest request) {
        String stored = find(request.path());
        if (stored == null) {
            return failure(404, "NotFound", "the object is not found");
        }
        Object merged = merge(JSON.unmarshal(stored, Map.class), JSON.unmarshal(request.body(), Map.class));
        GenericKubernetesResource object = JSON.convertValue(merged, GenericKubernetesResource.class);
        save(request.path(), object);
        return json(200, object);
    }

    private static Object merge(Object target, Object patch) {
        if (!(target instanceof Map<?, ?> fields) || !(patch instanceof Map<?, ?> changes)) {
            return patch;
        }
        Map<Object, Object> merged = new HashMap<>(fields);
        changes.forEach((key, change) -> merged.compute(key, (same, old) -> merge(old, change)));
        return merged;
    }

    private MockResponse deletePod(ApiRequest request) {
        String stored = find(request.path());
        if (stored == null) {
            return failure(404, "NotFound", "the pod is not found");
        }
        Pod pod = JSON.unmarshal(stored, Pod.class);
        DeleteOptions options = JSON.unmarshal(request.body(), DeleteOptions.class);
        String uid = options.getPreconditions() == null
                ? null
                : options.getPreconditions().getUid();
        if (uid != null && !uid.equals(pod.getMetadata().getUid())) {
            return failure(409, "Conflict", "Precondition failed: the UID in the precondition is not the object's");
        }
        long grace = requireNonNullElse(options.getGracePeriodSeconds(), 30L);
        if (grace == 0 || !"Running".equals(Pods.status(pod).getPhase())) {
            removePod(pod.getMetadata().getNamespace(), pod.getMetadata().getName());
        } else if (!pod.isMarkedForDeletion()) {
            pod.getMetadata().setDeletionTimestamp(now().plusSeconds(grace).toString());
            pod.getMetadata().setDeletionGracePeriodSeconds(grace);
            save(request.path(), pod);
        }
        return json(200, pod);
    }

    private MockResponse serveLog(ApiRequest request) {
        String podPath = request.path().replaceFirst("/log$", "");
        if (find(podPath) == null) {
            return failure(404, "NotFound", "the pod is not found");
        }
        List<LogLine> lines = logs.getOrDefault(podPath.replaceFirst(".*/", ""), List.of());
        if (request.parameter("tailLines") != null) {
            int tail = Integer.parseInt(request.parameter("tailLines"));
            lines = lines.subList(Math.max(0, lines.size() - tail), lines.size());
        }
        String since = request.parameter("sinceTime");
        StringBuilder text = new StringBuilder();
        for (LogLine line : lines) {
            if (since == null || !line.at().isBefore(Instant.parse(since))) {
                text.append(line.at()).append(' ').append(line.text()).append('\n');
            }
        }
        byte[] bytes = text.toString().getBytes(UTF_8);
        if (request.parameter("limitBytes") != null) {
            bytes = Arrays.copyOf(bytes, Math.min(bytes.length, Integer.parseInt(request.parameter("limitBytes"))));
        }
        return new MockResponse().setResponseCode(200).setBody(bytes);
    }

    private static boolean isSelected(Event event, ApiRequest request) {
        List<String> fields = List.of(
                "type=" + event.getType(),
                "reason=" + event.getReason(),
                "involvedObject.kind=" + event.getInvolvedObject().getKind(),
                "involvedObject.name=" + event.getInvolvedObject().getName(),
                "involvedObject.uid=" + event.getInvolvedObject().getUid());
        String selector = request.parameter("fieldSelector");
        return selector == null || fields.containsAll(List.of(selector.split(",")));
    }

    private MockResponse watch(String path, Predicate<String> selected) {
        WebSocketListener listener = crud.handleWatch(path).getWebSocketListener();
        return new MockResponse().withWebSocketUpgrade(new WebSocketListener() {
            @Override
            public void onOpen(WebSocket socket, Response response) {
                synchronized (MockApiServer.this) {
                    int number = ++watchesOpened;
                    Predicate<String> sent = message -> number > watchesSilenced && selected.test(message);
                    listener.onOpen(new FilteredSocket(socket, sent), response);
                    if (path.contains("/pods")) {
                        podWatchesOpened++;
                    }
                }
            }

            @Override
            public void onClosing(WebSocket socket, int code, String reason) {
                listener.onClosing(socket, code, reason);
            }

            @Override
            public void onClosed(WebSocket socket, int code, String reason) {
                // fabric8 stops a watch's thread before it forgets the watch, and a change between the two would throw.
                synchronized (MockApiServer.this) {
                    listener.onClosed(socket, code, reason);
                }
            }
        });
    }

    private record FilteredSocket(WebSocket socket, Predicate<String> sent) implements WebSocket {
        @Override
        public RecordedRequest request() {
            return socket.request();
        }

        @Override
        public boolean send(String message) {
            return !sent.test(message) || socket.send(message);
        }

        @Override
        public boolean send(byte[] message) {
            return send(new String(message, UTF_8));
        }

        @Override
        public boolean close(int code, String reason) {
            return socket.close(code, reason);
        }
    }

    synchronized int podWatchesOpened() {
        return podWatchesOpened;
    }

    synchronized void silenceWatches() {
        watchesSilenced = watchesOpened;
    }

    synchronized <T extends HasMetadata> T create(T object) {
        T copy = JSON.clone(object);
        createAt(
                path(
                        object.getClass(),
                        object.getMetadata().getNamespace(),
                        object.getMetadata().getName()),
                copy);
        return copy;
    }

    synchronized <T extends HasMetadata> T get(Class<T> type, String namespace, String name) {
        String stored = find(path(type, namespace, name));
        return stored == null ? null : JSON.unmarshal(stored, type);
    }

    synchronized Pod edit(String namespace, String name, Consumer<Pod> change) {
        Pod pod = requireNonNull(get(Pod.class, namespace, name), "there is no pod " + name);
        change.accept(pod);
        save(path(Pod.class, namespace, name), pod);
        return pod;
    }

    synchronized void removePod(String namespace, String name) {
        logs.remove(name);
        crud.handleDelete(path(Pod.class, namespace, name));
    }

    /** A container runtime gives no two lines the same time. */
    synchronized void log(String name, List<String> lines) {
        List<LogLine> log = logs.computeIfAbsent(name, absent -> new ArrayList<>());
        for (String line : lines) {
            log.add(new LogLine(clock.instant().plusNanos(log.size() + 1L), line));
        }
    }

    private void createAt(String path, HasMetadata object) {
        object.getMetadata().setUid(UUID.randomUUID().toString());
        object.getMetadata().setCreationTimestamp(now().toString());
        save(path, object);
    }

    private void save(String path, HasMetadata object) {
        object.getMetadata().setResourceVersion(String.valueOf(crud.requestResourceVersion()));
        AttributeSet key = crud.getKey(path);
        Map.Entry<AttributeSet, String> old = crud.findResource(key);
        crud.processEvent(path, key, old == null ? null : old.getKey(), null, JSON.asJson(object));
    }

    private String find(String path) {
        Map.Entry<AttributeSet, String> entry = crud.findResource(crud.getKey(path));
        return entry == null ? null : entry.getValue();
    }

    private Instant now() {
        return clock.instant().truncatedTo(ChronoUnit.SECONDS);
    }

    private static String path(Class<? extends HasMetadata> type, String namespace, String name) {
        String version = HasMetadata.getApiVersion(type);
        String root = version.contains("/") ? "/apis/" : "/api/";
        String scope = Namespaced.class.isAssignableFrom(type) ? "/namespaces/" + namespace : "";
        return root + version + scope + "/" + HasMetadata.getPlural(type) + "/" + name;
    }
}
