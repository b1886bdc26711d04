package dev.stoker.runners.kubernetes.api;

import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.support.Threads;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.informers.ResourceEventHandler;
import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One namespace's informers: one on this installation's pods, and one on warnings about pods. */
public final class NamespaceWatch implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(NamespaceWatch.class);
    private static final String BY_POD = "pod";

    /** A watch can go silent without closing, so after this long with no event the pods are listed to check on it. */
    static final Duration RELIST_PERIOD = Duration.ofSeconds(15);

    private final PodCache pods = new PodCache();
    private final StartedPods startedPods;
    private final KubeApi api;
    private final String namespace;
    private final Map<String, String> selector;
    private final Future<?> checks;
    private volatile SharedIndexInformer<Pod> podInformer;
    private volatile SharedIndexInformer<Event> eventInformer;
    private volatile boolean watchDelivered;
    private volatile @Nullable String listFailure;
    private int silentPeriods;
    private boolean closed;

    /** Throws if the pods cannot be listed. */
    public NamespaceWatch(
            KubeApi api,
            String namespace,
            Map<String, String> selector,
            ScheduledExecutorService scheduler,
            InstantSource clock) {
        this.api = api;
        this.namespace = namespace;
        this.selector = selector;
        this.startedPods = new StartedPods(api, namespace, clock);
        relist();
        this.podInformer = informOnPods();
        this.eventInformer = informOnEvents();
        this.checks = Threads.every(scheduler, RELIST_PERIOD, this::checkWatch);
    }

    public PodCache pods() {
        return pods;
    }

    /** Whether a pod of that name has started, by Events that were listed after {@code since}. Throws during an outage. */
    public boolean hasStarted(String pod, Instant since) {
        return startedPods.contains(pod, since);
    }

    /** Why nothing is known of the pods just now, if the server no longer lets them be listed. */
    public Optional<String> listFailure() {
        return Optional.ofNullable(listFailure);
    }

    /** The warnings about a pod that have arrived so far. */
    public List<Event> warnings(Pod pod) {
        return eventInformer.getIndexer().byIndex(BY_POD, pod.getMetadata().getUid());
    }

    /** Every Event about a pod, as the server has them now. */
    public List<Event> events(Pod pod) {
        try {
            return api.call(client -> client.v1()
                    .events()
                    .inNamespace(namespace)
                    .withField("involvedObject.uid", pod.getMetadata().getUid())
                    .list()
                    .getItems());
        } catch (KubernetesClientException e) {
            if (ApiError.isTransient(e)) {
                throw e;
            }
            LOG.warn(
                    "cannot read Events, so an eviction by the kubelet may pass for a success: {}",
                    ApiError.message(e));
            return List.of();
        }
    }

    void checkWatch() {
        try {
            silentPeriods = watchDelivered ? 0 : silentPeriods + 1;
            // The flag is read again after the list, since the watch may have delivered the same change meanwhile.
            if (isRelistDue() && relist() && !watchDelivered) {
                LOG.warn("the watch on {} has missed changes, and is started again", namespace);
                restart();
            }
            watchDelivered = false;
        } catch (KubernetesClientException e) {
            LOG.warn("cannot list the pods in {}: {}", namespace, ApiError.message(e));
            if (ApiError.of(e) == ApiError.PERMANENT) {
                listFailure = "the worker can no longer see its pod: " + ApiError.message(e);
                pods.all().forEach(pod -> pods.renotify(pod.getMetadata().getName()));
            }
        }
    }

    /** A list of many pods costs more, so each page of pods adds one period between lists. */
    private boolean isRelistDue() {
        long periodsPerList = 1 + pods.all().size() / Kinds.PAGE;
        return pods.isListenedTo() && silentPeriods > 0 && silentPeriods % periodsPerList == 0;
    }

    private synchronized void restart() {
        if (!closed) {
            stopInformers();
            podInformer = informOnPods();
            eventInformer = informOnEvents();
        }
    }

    /** Returns whether the cache changed. Only a pod that was cached before the list began can be taken as deleted. */
    private boolean relist() {
        List<Pod> before = pods.all();
        Set<String> present = new HashSet<>();
        AtomicBoolean changed = new AtomicBoolean();
        Kinds.eachPod(api, namespace, selector, pod -> {
            present.add(pod.getMetadata().getUid());
            changed.compareAndSet(false, pods.offer(pod));
        });
        List<Pod> missing = before.stream()
                .filter(pod -> !present.contains(pod.getMetadata().getUid()))
                .toList();
        listFailure = null;
        missing.forEach(pods::remove);
        return changed.get() || !missing.isEmpty();
    }

    private SharedIndexInformer<Pod> informOnPods() {
        return start(
                api.client()
                        .pods()
                        .inNamespace(namespace)
                        .withLabels(selector)
                        .withLimit(Kinds.PAGE)
                        .runnableInformer(0),
                (pod, gone) -> {
                    watchDelivered = true;
                    listFailure = null;
                    if (gone) {
                        pods.remove(pod);
                    } else {
                        pods.offer(pod);
                    }
                });
    }

    private SharedIndexInformer<Event> informOnEvents() {
        SharedIndexInformer<Event> informer = api.client()
                .v1()
                .events()
                .inNamespace(namespace)
                .withFields(Map.of("type", "Warning", "involvedObject.kind", "Pod"))
                .withLimit(Kinds.PAGE)
                .runnableInformer(0)
                .addIndexers(Map.of(
                        BY_POD,
                        event ->
                                List.of(String.valueOf(event.getInvolvedObject().getUid()))));
        return start(
                informer,
                (event, gone) -> pods.renotify(event.getInvolvedObject().getName()));
    }

    private static <T> SharedIndexInformer<T> start(SharedIndexInformer<T> informer, BiConsumer<T, Boolean> handler) {
        // An informer stops for good at its first failure, unless this handler asks for a retry.
        informer.exceptionHandler((started, failure) -> true).addEventHandler(new ResourceEventHandler<T>() {
            @Override
            public void onAdd(T object) {
                handler.accept(object, false);
            }

            @Override
            public void onUpdate(T old, T object) {
                handler.accept(object, false);
            }

            @Override
            public void onDelete(T object, boolean finalStateUnknown) {
                handler.accept(object, true);
            }
        });
        informer.start();
        return informer;
    }

    private void stopInformers() {
        podInformer.close();
        eventInformer.close();
    }

    @Override
    public synchronized void close() {
        closed = true;
        checks.cancel(false);
        stopInformers();
    }
}
