package dev.stoker.runners.kubernetes;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.Observer;
import dev.stoker.activities.Refused;
import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.definitions.model.Workspace;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.api.Kinds;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.pods.Mounts;
import dev.stoker.runners.kubernetes.pods.PodFactory;
import dev.stoker.runners.kubernetes.pods.SparkObjects;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.RunRef;
import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.OwnerReference;
import io.fabric8.kubernetes.api.model.OwnerReferenceBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.FieldValidateable;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Makes an attempt's objects. Any prefix of it may have been done before. */
final class PodSubmitter {
    private final NamespaceContext site;
    private final AttemptSpec spec;
    private final Observer observer;

    PodSubmitter(NamespaceContext site, AttemptSpec spec, Observer observer) {
        this.site = site;
        this.spec = spec;
        this.observer = observer;
    }

    /** The attempt's pod, if an earlier try made it. A stranger's pod of that name is refused. */
    Optional<Pod> existing() {
        Optional<Pod> found = site.lookup().find(spec.ref().name());
        if (found.isPresent()
                && !found.get()
                        .getMetadata()
                        .getLabels()
                        .entrySet()
                        .containsAll(site.labels().of(spec.ref()).entrySet())) {
            throw new Refused("a pod named " + spec.ref().name() + " exists and is not this attempt's; delete it");
        }
        return found;
    }

    /** Whether an earlier try made the pod. Temporal does not know, if that try ended before it could say so. */
    boolean wasMadeBefore() {
        return observer.submittedBefore()
                || observer.takenOverAt()
                        .filter(since -> site.watch().hasStarted(spec.ref().name(), since))
                        .isPresent();
    }

    /** The pod; or empty for a driver that must wait its turn. */
    Optional<Pod> submit() {
        site.policy().checkNamespace(site.namespace());
        if (spec.workspace() != null && spec.workspace().size() != null) {
            site.policy().checkStorage("the workspace", spec.workspace().size().bytes());
        }
        if (spec.role() == Role.STEP) {
            Pod pod = new PodFactory(site.labels(), spec, false).step();
            site.policy().check(pod);
            makeRunObjects();
            return Optional.of(step(pod));
        }
        String account = site.rights()
                .account(Optional.ofNullable(
                                requireNonNull(spec.task().spark()).driver().serviceAccount())
                        .orElse(spec.task().serviceAccount()));
        SparkObjects spark = spark(account);
        site.policy().check(spark.driver());
        site.policy().check(spark.executor());
        site.policy()
                .checkExecutors(
                        spark.executor(),
                        spark.conf(),
                        spec.sizing(Role.EXECUTOR).memory());
        if (!site.gate().tryAdmit(spec.ref().name(), Instant.now())) {
            return Optional.empty();
        }
        try {
            // Asked first, so that a driver that waits for quota holds no Service or ConfigMap meanwhile.
            tryOut(spark.driver());
            makeRunObjects();
            spark.supports().forEach(this::make);
            return Optional.of(makePod(spark.driver()));
        } finally {
            site.gate().release(spec.ref().name());
        }
    }

    /** Has a driver own what was made for it, so that all goes with its pod whoever deletes that. */
    void own(Pod driver) {
        OwnerReference owner = new OwnerReferenceBuilder()
                .withApiVersion("v1")
                .withKind("Pod")
                .withName(driver.getMetadata().getName())
                .withUid(driver.getMetadata().getUid())
                .build();
        spark(driver.getSpec().getServiceAccountName())
                .supports()
                .forEach(object -> Kinds.patchMetadata(site.api(), object, Map.of("ownerReferences", List.of(owner))));
    }

    /** Throws what the driver is told when it asks for an executor, which Spark only logs. */
    void tryExecutor(Pod driver) {
        tryOut(spark(driver.getSpec().getServiceAccountName()).executor());
    }

    private void tryOut(Pod pod) {
        try {
            site.api().call(client -> client.resource(pod).dryRun().create());
        } catch (KubernetesClientException e) {
            if (ApiError.of(e) != ApiError.EXISTS) {
                throw e;
            }
        }
    }

    private SparkObjects spark(String account) {
        return new SparkObjects(new PodFactory(site.labels(), spec, true), account);
    }

    private Pod step(Pod unrestricted) {
        boolean restricted = site.restricted().get();
        try {
            return makePod(restricted ? new PodFactory(site.labels(), spec, true).step() : unrestricted);
        } catch (KubernetesClientException e) {
            if (restricted || ApiError.of(e) != ApiError.POD_SECURITY) {
                throw e;
            }
            Pod pod = makePod(new PodFactory(site.labels(), spec, true).step());
            site.restricted().set(true);
            return pod;
        }
    }

    private void makeRunObjects() {
        RunRef run = spec.ref().run();
        Workspace workspace = spec.workspace();
        if (workspace != null) {
            make(Mounts.claim(site.labels(), run, workspace));
        }
        for (AttemptSpec.ShippedFile file : spec.files().values()) {
            if (!file.large()) {
                make(Mounts.file(site.labels(), run, file, observer.file(file)));
            }
        }
    }

    /** A full quota answers before a name clash does, so a refusal is followed by a look. */
    private void make(HasMetadata object) {
        try {
            site.api().call(client -> Kinds.resource(client, object).create());
        } catch (KubernetesClientException e) {
            ApiError refusal = ApiError.of(e);
            if (e.getCode() == 404 && object instanceof GenericKubernetesResource) {
                throw new Refused(
                        "the cluster has no Istio VirtualServices; install Istio, or remove spark.virtualService");
            } else if (refusal != ApiError.EXISTS
                    && (refusal != ApiError.QUOTA
                            || site.api()
                                            .call(client -> Kinds.resource(client, object)
                                                    .get())
                                    == null)) {
                throw e;
            }
        }
    }

    private Pod makePod(Pod pod) {
        Pod made;
        try {
            // Strictly, so that a mistyped field in a patch is refused and not dropped.
            made = site.api()
                    .call(client -> client.resource(Labels.queued(pod, observer.orderedAt()))
                            .fieldValidation(FieldValidateable.Validation.STRICT)
                            .create());
        } catch (KubernetesClientException e) {
            ApiError refusal = ApiError.of(e);
            made = (refusal == ApiError.EXISTS || refusal == ApiError.QUOTA ? existing() : Optional.<Pod>empty())
                    .orElseThrow(() -> e);
        }
        site.pods().offer(made);
        return made;
    }
}
