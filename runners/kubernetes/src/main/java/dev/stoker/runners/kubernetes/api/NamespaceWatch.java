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

    public final PodCache pods = new PodCache();
    public final StartedPods started;

    private final KubeApi api;
    private final String namespace;
    private final Map<String, String> selector;
    private final Future<?> lists;
    private volatile SharedIndexInformer<Pod> podInformer;
    private volatile SharedIndexInformer<Event> eventInformer;
    private volatile boolean heard;
    private volatile @Nullable String refusal;
    private int silences;
    private boolean closed;

    /** Throws if the pods cannot be listed. {@code relist} bounds how long a watch that has gone silent can hide a change. */
    public NamespaceWatch(
            KubeApi api,
            String namespace,
            Map<String, String> selector,
            ScheduledExecutorService pool,
            Duration relist) {
        this.api = api;
        this.namespace = namespace;
        this.selector = selector;
        this.started = new StartedPods(api, namespace);
        list();
        this.podInformer = informOnPods();
        this.eventInformer = informOnEvents();
        this.lists = Threads.every(pool, relist, this::check);
    }

    /** Why nothing is known of the pods just now, if the server no longer lets them be listed. */
    public Optional<String> blindness() {
        return Optional.ofNullable(refusal);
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
            if (ApiError.of(e) == ApiError.PASSING) {
                throw e;
            }
            LOG.warn(
                    "cannot read Events, so an eviction by the kubelet may pass for a success: {}",
                    ApiError.message(e));
            return List.of();
        }
    }

    private void check() {
        try {
            // A watch that was heard from is alive. A list of many pods costs more, and so is made less often.
            silences = heard ? 0 : silences + 1;
            if (pods.isListenedTo()
                    && silences > 0
                    && silences % (1 + pods.all().size() / Kinds.PAGE) == 0
                    && list()
                    && !heard) {
                LOG.warn("the watch on {} has missed changes, and is started again", namespace);
                restart();
            }
            heard = false;
        } catch (KubernetesClientException e) {
            LOG.warn("cannot list the pods in {}: {}", namespace, ApiError.message(e));
            if (ApiError.of(e) == ApiError.PERMANENT) {
                refusal = "the worker can no longer see its pod: " + ApiError.message(e);
                pods.all().forEach(pod -> pods.touch(pod.getMetadata().getName()));
            }
        }
    }

    private synchronized void restart() {
        if (!closed) {
            stopInformers();
            podInformer = informOnPods();
            eventInformer = informOnEvents();
        }
    }

    /** Returns whether it found news. Only a pod that was known before the list began can be missing from it. */
    private boolean list() {
        List<Pod> before = pods.all();
        Set<String> present = new HashSet<>();
        AtomicBoolean news = new AtomicBoolean();
        Kinds.eachPod(api, namespace, selector, pod -> {
            present.add(pod.getMetadata().getUid());
            news.compareAndSet(false, pods.offer(pod));
        });
        List<Pod> missing = before.stream()
                .filter(pod -> !present.contains(pod.getMetadata().getUid()))
                .toList();
        refusal = null;
        missing.forEach(pods::remove);
        return news.get() || !missing.isEmpty();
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
                    heard = true;
                    refusal = null;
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
                informer, (event, gone) -> pods.touch(event.getInvolvedObject().getName()));
    }

    private static <T> SharedIndexInformer<T> start(SharedIndexInformer<T> informer, BiConsumer<T, Boolean> handler) {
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
        lists.cancel(false);
        stopInformers();
    }
}
