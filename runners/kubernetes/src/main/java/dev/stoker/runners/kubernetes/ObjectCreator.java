package dev.stoker.runners.kubernetes;

import dev.stoker.activities.Observer;
import dev.stoker.activities.Refused;
import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.definitions.model.Workspace;
import dev.stoker.runners.kubernetes.api.Kinds;
import dev.stoker.runners.kubernetes.api.PodCache;
import dev.stoker.runners.kubernetes.pods.Helpers;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.pods.Mounts;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.RunRef;
import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.OwnerReference;
import io.fabric8.kubernetes.api.model.OwnerReferenceBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.FieldValidateable;
import java.util.List;
import java.util.Map;

/** Creates an attempt's objects. Any of them may exist already, since an earlier try may have got that far. */
record ObjectCreator(KubeApi api, PodCache cache, Labels labels, PodFinder finder, Observer observer) {
    /** The workspace's claim and the ConfigMaps of shipped files and the helper, which all the run's steps share. */
    void createRunObjects(AttemptSpec spec) {
        RunRef run = spec.ref().run();
        Workspace workspace = spec.workspace();
        if (workspace != null) {
            createIfAbsent(Mounts.claim(labels, run, workspace));
        }
        if (spec.usesArtifacts()) {
            createIfAbsent(Helpers.program(labels, run));
        }
        for (AttemptSpec.ShippedFile file : spec.files().values()) {
            if (!file.large()) {
                createIfAbsent(Mounts.file(labels, run, file, observer.file(file)));
            }
        }
    }

    void createIfAbsent(HasMetadata object) {
        try {
            api.call(client -> Kinds.resource(client, object).create());
        } catch (KubernetesClientException e) {
            if (e.getCode() == 404 && object instanceof GenericKubernetesResource) {
                throw new Refused(
                        "the cluster has no Istio VirtualServices; install Istio, or remove spark.virtualService");
            }
            // The server checks the quota before the name, so a full quota hides that the object exists.
            ApiError error = ApiError.of(e);
            boolean exists = error == ApiError.EXISTS || (error == ApiError.QUOTA && exists(object));
            if (!exists) {
                throw e;
            }
        }
    }

    private boolean exists(HasMetadata object) {
        return api.call(client -> Kinds.resource(client, object).get()) != null;
    }

    /** Returns the pod as the server has it, whichever try created it. */
    Pod createPod(Pod pod) {
        Pod created;
        try {
            // Strict validation refuses a mistyped field in a patch, which would otherwise be dropped.
            created = api.call(client -> client.resource(Labels.queued(pod, observer.orderedAt()))
                    .fieldValidation(FieldValidateable.Validation.STRICT)
                    .create());
        } catch (KubernetesClientException e) {
            ApiError error = ApiError.of(e);
            if (error != ApiError.EXISTS && error != ApiError.QUOTA) {
                throw e;
            }
            created = finder.existing().orElseThrow(() -> e);
        }
        cache.offer(created);
        return created;
    }

    /** Throws what the pod's creation would throw, except that its name is taken. */
    void dryRun(Pod pod) {
        try {
            api.call(client -> client.resource(pod).dryRun().create());
        } catch (KubernetesClientException e) {
            if (ApiError.of(e) != ApiError.EXISTS) {
                throw e;
            }
        }
    }

    /** Has Kubernetes delete the objects with the pod, whoever deletes that. */
    void setOwner(List<HasMetadata> objects, Pod pod) {
        OwnerReference owner = new OwnerReferenceBuilder()
                .withApiVersion("v1")
                .withKind("Pod")
                .withName(pod.getMetadata().getName())
                .withUid(pod.getMetadata().getUid())
                .build();
        objects.forEach(object -> Kinds.patchMetadata(api, object, Map.of("ownerReferences", List.of(owner))));
    }
}
