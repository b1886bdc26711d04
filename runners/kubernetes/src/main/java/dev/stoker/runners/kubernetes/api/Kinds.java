package dev.stoker.runners.kubernetes.api;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.runners.kubernetes.pods.SparkObjects;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.KubernetesResourceList;
import io.fabric8.kubernetes.api.model.ListMeta;
import io.fabric8.kubernetes.api.model.ListOptions;
import io.fabric8.kubernetes.api.model.ListOptionsBuilder;
import io.fabric8.kubernetes.api.model.PartialObjectMetadata;
import io.fabric8.kubernetes.api.model.PartialObjectMetadataList;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.Listable;
import io.fabric8.kubernetes.client.dsl.MetadataListable;
import io.fabric8.kubernetes.client.dsl.Resource;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import io.fabric8.kubernetes.client.dsl.base.ResourceDefinitionContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/** The kinds of object that Stoker makes, other than pods, and how to find and delete them. */
public final class Kinds {

    private static final ResourceDefinitionContext VIRTUAL_SERVICE = new ResourceDefinitionContext.Builder()
            .withGroup(SparkObjects.ISTIO_API.split("/")[0])
            .withVersion(SparkObjects.ISTIO_API.split("/")[1])
            .withKind("VirtualService")
            .withPlural("virtualservices")
            .withNamespaced(true)
            .build();

    /** Claims come last, as they go only after the pods that mount them. */
    private static final List<Supplier<HasMetadata>> CORE =
            List.of(Service::new, Secret::new, ConfigMap::new, PersistentVolumeClaim::new);

    /** How many objects one call lists. */
    static final long PAGE = 500;

    private Kinds() {}

    public static List<Pod> pods(KubeApi api, String namespace, Map<String, String> labels) {
        List<Pod> found = new ArrayList<>();
        eachPod(api, namespace, labels, found::add);
        return found;
    }

    /** Drops each pod's managedFields, which take most of its memory. */
    static void eachPod(KubeApi api, String namespace, Map<String, String> labels, Consumer<Pod> each) {
        inPages(api, client -> client.pods().inNamespace(namespace).withLabels(labels), pod -> {
            pod.getMetadata().setManagedFields(null);
            each.accept(pod);
        });
    }

    public static <T extends HasMetadata> void inPages(
            KubeApi api,
            Function<KubernetesClient, Listable<? extends KubernetesResourceList<T>>> query,
            Consumer<T> each) {
        eachPage(options -> {
            KubernetesResourceList<T> page =
                    api.call(client -> query.apply(client).list(options));
            page.getItems().forEach(each);
            return page.getMetadata();
        });
    }

    private static void eachPage(Function<ListOptions, ListMeta> read) {
        String next = null;
        do {
            next = read.apply(new ListOptionsBuilder()
                            .withLimit(PAGE)
                            .withContinue(next)
                            .build())
                    .getContinue();
        } while (next != null && !next.isEmpty());
    }

    /** Pods with nothing but their metadata. */
    public static List<HasMetadata> podMetadata(KubeApi api, String namespace, Map<String, String> labels) {
        return metadata(
                api, Pod::new, client -> client.pods().inNamespace(namespace).withLabels(labels));
    }

    /** The objects other than pods. Only their metadata is read, since a ConfigMap or a Secret can hold a megabyte. */
    public static List<HasMetadata> others(KubeApi api, String namespace, Map<String, String> labels) {
        List<HasMetadata> found = new ArrayList<>(ifAllowed(() -> metadata(
                api,
                Kinds::virtualService,
                client -> client.genericKubernetesResources(VIRTUAL_SERVICE)
                        .inNamespace(namespace)
                        .withLabels(labels))));
        CORE.forEach(kind -> found.addAll(ifAllowed(() -> metadata(
                api,
                kind,
                client -> client.resources(kind.get().getClass())
                        .inNamespace(namespace)
                        .withLabels(labels)))));
        return found;
    }

    private static List<HasMetadata> metadata(
            KubeApi api, Supplier<HasMetadata> kind, Function<KubernetesClient, MetadataListable> query) {
        List<HasMetadata> found = new ArrayList<>();
        eachPage(options -> {
            PartialObjectMetadataList page =
                    api.call(client -> query.apply(client).listAsPartialObjectMetadata(options));
            // In this form, the server gives an empty list as null.
            List<PartialObjectMetadata> items = requireNonNullElse(page.getItems(), List.of());
            for (PartialObjectMetadata item : items) {
                HasMetadata object = kind.get();
                item.getMetadata().setManagedFields(null);
                object.setMetadata(item.getMetadata());
                found.add(object);
            }
            return page.getMetadata();
        });
        return found;
    }

    private static HasMetadata virtualService() {
        GenericKubernetesResource object = new GenericKubernetesResource();
        object.setApiVersion(SparkObjects.ISTIO_API);
        object.setKind(VIRTUAL_SERVICE.getKind());
        return object;
    }

    /** If the cluster lacks a kind, or this worker has no rights to it, the worker cannot have made any of it. */
    private static List<HasMetadata> ifAllowed(Supplier<List<HasMetadata>> list) {
        try {
            return list.get();
        } catch (KubernetesClientException e) {
            if (e.getCode() == 403 || e.getCode() == 404) {
                return List.of();
            }
            throw e;
        }
    }

    public static Resource<? extends HasMetadata> resource(KubernetesClient client, HasMetadata object) {
        return object instanceof GenericKubernetesResource generic
                ? client.genericKubernetesResources(VIRTUAL_SERVICE)
                        .inNamespace(object.getMetadata().getNamespace())
                        .resource(generic)
                : client.resource(object);
    }

    public static void delete(KubeApi api, HasMetadata object) {
        api.call(client -> resource(client, object).delete());
    }

    /** Merges {@code metadata} into the object's own. One that is gone needs no change. */
    public static void patchMetadata(KubeApi api, HasMetadata object, Map<String, ?> metadata) {
        PatchContext merge = PatchContext.of(PatchType.JSON_MERGE);
        try {
            api.call(client -> resource(client, object)
                    .patch(merge, client.getKubernetesSerialization().asJson(Map.of("metadata", metadata))));
        } catch (KubernetesClientException e) {
            if (e.getCode() != 404) {
                throw e;
            }
        }
    }
}
