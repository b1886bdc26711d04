package dev.stoker.worker.doctor;

import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.definitions.Texts;
import dev.stoker.runners.kubernetes.NamespaceRules;
import dev.stoker.runners.kubernetes.PodSettings;
import dev.stoker.runners.kubernetes.pods.DiskRoom;
import dev.stoker.runners.kubernetes.pods.Helpers;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.pods.NamespaceFit;
import dev.stoker.runners.kubernetes.pods.PodFactory;
import dev.stoker.runners.kubernetes.pods.PodIds;
import dev.stoker.runners.kubernetes.pods.SparkObjects;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.util.Optional;

/** Whether the API server would take the pods that a worker makes. It asks with dry runs, which make nothing. */
record AdmissionCheck(KubeApi api, Rights rights, NamespaceRules rules) {
    private static final Labels LABELS = new Labels("doctor");

    /** A refusal is only a warning, since the user's own steps may have the image or the sizes that a policy demands. */
    Check check(String name) {
        if (!rights.callerMay("create", "pods")) {
            return Check.unchecked(name, "a dry run needs the right to create pods");
        }
        try {
            return dryRuns(name);
        } catch (KubernetesClientException e) {
            if (!isMissingNamespace(e)) {
                throw e;
            }
            return Check.unchecked(name, "there is no namespace '" + rights.namespace() + "'");
        }
    }

    private static boolean isMissingNamespace(KubernetesClientException e) {
        return e.getCode() == 404 && ApiError.message(e).startsWith("namespaces ");
    }

    private Check dryRuns(String name) {
        PodIds ids = rules.ids();
        String account = rights.driverAccount().orElse("default");
        String refusal = firstRefusal(ids, account).orElse(null);
        if (refusal == null) {
            return checkHelpers(name, ids);
        }
        boolean wantsOwnIds = !ids.equals(PodIds.ASSIGNED)
                && firstRefusal(PodIds.ASSIGNED, account).isEmpty();
        return Check.warning(
                name,
                refusal,
                wantsOwnIds
                        ? "the cluster takes pods that name no user: set the chart's assignedIds, or "
                                + PodSettings.ASSIGNED_IDS + "=true"
                        : "give your steps what the rule demands, in the pipeline's defaults, or have the rule changed");
    }

    private Check checkHelpers(String name, PodIds ids) {
        NamespaceFit fit =
                new NamespaceFit(ids, DiskRoom.NONE, rules.settings().helpers().image(), rules.idleCpu());
        return stepRefusal(new SampleSteps(rights.namespace()).withHelpers(), fit)
                .map(e -> Check.warning(
                        name,
                        describe("a step that has artifacts", e),
                        "only steps with inputs or artifacts are affected: name an allowed image in the chart's worker.helperImage or "
                                + Helpers.IMAGE_SETTING + ", or patch the containers " + Helpers.BEFORE + " and "
                                + Helpers.BESIDE))
                .orElseGet(() -> Check.ok(
                        name,
                        "dry runs of a step with a workspace, one with artifacts, a driver and an executor pass"));
    }

    private Optional<String> firstRefusal(PodIds tried, String account) {
        SampleSteps samples = new SampleSteps(rights.namespace());
        NamespaceFit fit = new NamespaceFit(tried, DiskRoom.NONE);
        SparkObjects spark = new SparkObjects(new PodFactory(LABELS, samples.spark(), true, fit), account);
        return stepRefusal(samples.container(), fit)
                .map(e -> describe("a container step", e))
                .or(() -> refusal(spark.driver()).map(e -> describe("a driver", e)))
                .or(() -> refusal(spark.executor()).map(e -> describe("an executor", e)));
    }

    /** As the worker does, a step that Pod Security refuses is tried again as a user other than root. */
    private Optional<KubernetesClientException> stepRefusal(AttemptSpec step, NamespaceFit fit) {
        return refusal(new PodFactory(LABELS, step, false, fit).step())
                .flatMap(first -> ApiError.of(first) == ApiError.POD_SECURITY
                        ? refusal(new PodFactory(LABELS, step, true, fit).step())
                        : Optional.of(first));
    }

    private static String describe(String pod, KubernetesClientException refusal) {
        return pod + " with the defaults is refused: " + Texts.cut(ApiError.message(refusal), 600);
    }

    private Optional<KubernetesClientException> refusal(Pod pod) {
        try {
            api.call(client -> client.resource(pod).dryRun().create());
            return Optional.empty();
        } catch (KubernetesClientException e) {
            if (isMissingNamespace(e)) {
                throw e;
            }
            return switch (ApiError.of(e)) {
                case TRANSIENT -> throw e;
                // The server comes to these only after every policy has passed the pod.
                case QUOTA, EXISTS -> Optional.empty();
                case POD_SECURITY, PERMANENT -> Optional.of(e);
            };
        }
    }
}
