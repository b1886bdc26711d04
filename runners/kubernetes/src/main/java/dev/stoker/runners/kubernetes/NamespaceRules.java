package dev.stoker.runners.kubernetes;

import com.google.common.base.Suppliers;
import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.runners.kubernetes.pods.DiskLimits;
import dev.stoker.runners.kubernetes.pods.IdleCpu;
import dev.stoker.runners.kubernetes.pods.PodIds;
import io.fabric8.kubernetes.api.model.LimitRange;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.ResourceQuota;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads what a namespace demands of pods. Each rule is read when it is first needed, and kept for a few seconds. */
public final class NamespaceRules {
    private static final Logger LOG = LoggerFactory.getLogger(NamespaceRules.class);
    private static final int KEPT_SECONDS = 10;

    private final KubeApi api;
    private final String namespace;
    private final PodSettings settings;
    private final Supplier<PodIds> annotatedIds =
            Suppliers.memoizeWithExpiration(this::readIds, KEPT_SECONDS, TimeUnit.SECONDS);
    private final Supplier<DiskLimits> raisable =
            Suppliers.memoizeWithExpiration(this::readRaisableLimits, KEPT_SECONDS, TimeUnit.SECONDS);
    private final Supplier<Quantity> idleCpu =
            Suppliers.memoizeWithExpiration(this::readIdleCpu, KEPT_SECONDS, TimeUnit.SECONDS);

    public NamespaceRules(KubeApi api, String namespace, PodSettings settings) {
        this.api = api;
        this.namespace = namespace;
        this.settings = settings;
    }

    public PodSettings settings() {
        return settings;
    }

    public PodIds ids() {
        return settings.assignedIds()
                .map(assigned -> assigned ? PodIds.ASSIGNED : PodIds.SPARK)
                .orElseGet(annotatedIds);
    }

    /** The limits from which a pod's may be raised: none if they cannot be read, or if a quota counts them. */
    DiskLimits raisableLimits() {
        return raisable.get();
    }

    public DiskLimits diskLimits() {
        return DiskLimits.of(limitRanges());
    }

    /** Empty if this user may not read them. */
    Optional<DiskLimits> knownDiskLimits() {
        try {
            return Optional.of(diskLimits());
        } catch (KubernetesClientException e) {
            if (ApiError.isTransient(e)) {
                throw e;
            }
            return Optional.empty();
        }
    }

    public Quantity idleCpu() {
        return idleCpu.get();
    }

    /** Under such a quota, a higher limit could keep a pod from being made at all. */
    public boolean hasQuotaOnDiskLimits() {
        List<ResourceQuota> quotas = api.call(
                client -> client.resourceQuotas().inNamespace(namespace).list().getItems());
        return quotas.stream()
                .anyMatch(quota -> quota.getSpec().getHard().containsKey("limits." + DiskLimits.RESOURCE));
    }

    private List<LimitRange> limitRanges() {
        return api.call(
                client -> client.limitRanges().inNamespace(namespace).list().getItems());
    }

    private Quantity readIdleCpu() {
        try {
            return IdleCpu.within(limitRanges());
        } catch (KubernetesClientException e) {
            if (ApiError.isTransient(e)) {
                throw e;
            }
            // If a LimitRange does want more, the pod's refusal says so.
            LOG.debug("cannot list the LimitRanges of {}: {}", namespace, ApiError.message(e));
            return IdleCpu.USUAL;
        }
    }

    private PodIds readIds() {
        try {
            return Optional.ofNullable(api.call(
                            client -> client.namespaces().withName(namespace).get()))
                    .flatMap(found -> PodIds.ofOpenShift(found.getMetadata().getAnnotations()))
                    .orElse(PodIds.SPARK);
        } catch (KubernetesClientException e) {
            if (ApiError.isTransient(e)) {
                throw e;
            }
            // On OpenShift, whoever may use a namespace may read it.
            LOG.debug("cannot read the namespace {}: {}", namespace, ApiError.message(e));
            return PodIds.SPARK;
        }
    }

    private DiskLimits readRaisableLimits() {
        try {
            DiskLimits limits = diskLimits();
            boolean counted = settings.disk() == PodSettings.Raised.LIMIT
                    && limits.limit().isPresent()
                    && hasQuotaOnDiskLimits();
            return counted ? DiskLimits.NONE : limits;
        } catch (KubernetesClientException e) {
            if (ApiError.isTransient(e)) {
                throw e;
            }
            LOG.warn("a default limit on pods' ephemeral storage would not be raised: {}", ApiError.message(e));
            return DiskLimits.NONE;
        }
    }
}
