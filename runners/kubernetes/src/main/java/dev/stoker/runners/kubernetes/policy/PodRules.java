package dev.stoker.runners.kubernetes.policy;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toMap;

import dev.stoker.activities.Refused;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.value.Size;
import dev.stoker.runners.kubernetes.pods.Helpers;
import io.fabric8.kubernetes.api.model.AppArmorProfile;
import io.fabric8.kubernetes.api.model.Capabilities;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.EmptyDirVolumeSource;
import io.fabric8.kubernetes.api.model.EphemeralVolumeSource;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaimSpec;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaimTemplate;
import io.fabric8.kubernetes.api.model.PodResourceClaim;
import io.fabric8.kubernetes.api.model.PodSecurityContext;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import io.fabric8.kubernetes.api.model.SELinuxOptions;
import io.fabric8.kubernetes.api.model.SeccompProfile;
import io.fabric8.kubernetes.api.model.SecurityContext;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.WindowsSecurityContextOptions;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.math.BigDecimal;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Checks one pod against the policy. */
record PodRules(Policy policy, PodSpec pod) {
    /** The capabilities that a container has anyway, as Pod Security's baseline lists them. */
    private static final Set<String> BASELINE_CAPABILITIES = Set.of(
            "AUDIT_WRITE",
            "CHOWN",
            "DAC_OVERRIDE",
            "FOWNER",
            "FSETID",
            "KILL",
            "MKNOD",
            "NET_BIND_SERVICE",
            "SETFCAP",
            "SETGID",
            "SETPCAP",
            "SETUID",
            "SYS_CHROOT");

    private static final KubernetesSerialization SERIALIZATION = new KubernetesSerialization();

    void check() {
        // Kubernetes falls back on the field's older name.
        policy.checkAccount(Stream.of(pod.getServiceAccountName(), pod.getServiceAccount())
                .filter(name -> name != null && !name.isEmpty())
                .findFirst()
                .orElse("default"));
        containers().forEach(this::checkImage);
        pod.getVolumes().forEach(this::checkVolume);
        if (!policy.hostNamespaces()) {
            checkHostNamespaces();
        }
        if (!policy.privileged()) {
            PodSecurityContext context = requireNonNullElse(pod.getSecurityContext(), new PodSecurityContext());
            checkConfined(
                    "the pod",
                    context.getSeccompProfile(),
                    context.getAppArmorProfile(),
                    context.getSeLinuxOptions(),
                    context.getWindowsOptions());
            containers().forEach(PodRules::checkUnprivileged);
        }
        try {
            checkSizes();
        } catch (IllegalArgumentException | ArithmeticException e) {
            throw new Refused("its pod has an amount that is not valid: " + Texts.reason(e));
        }
    }

    private Stream<Container> containers() {
        return Stream.concat(pod.getInitContainers().stream(), pod.getContainers().stream());
    }

    private void checkImage(Container container) {
        try {
            policy.checkImage(requireNonNullElse(container.getImage(), ""));
        } catch (Refused e) {
            boolean isDefault =
                    Helpers.BEFORE.equals(container.getName()) && Helpers.DEFAULT_IMAGE.equals(container.getImage());
            throw isDefault
                    ? new Refused(e.getMessage() + "; it moves artifacts, and the worker's " + Helpers.IMAGE_SETTING
                            + " can name another")
                    : e;
        }
    }

    private void checkVolume(Volume volume) {
        Map<?, ?> fields = SERIALIZATION.convertValue(volume, Map.class);
        fields.keySet().stream()
                .filter(field -> !field.equals("name"))
                .forEach(type -> policy.checkVolumeType(type.toString()));
        if (volume.getHostPath() != null) {
            policy.checkHostPath(requireNonNullElse(volume.getHostPath().getPath(), ""));
        }
        if (volume.getImage() != null) {
            policy.checkImage(requireNonNullElse(volume.getImage().getReference(), ""));
        }
    }

    private void checkHostNamespaces() {
        refuseIf("hostNamespaces", pod.getHostNetwork(), "it sets hostNetwork");
        refuseIf("hostNamespaces", pod.getHostPID(), "it sets hostPID");
        refuseIf("hostNamespaces", pod.getHostIPC(), "it sets hostIPC");
        refuseIf(
                "hostNamespaces",
                containers()
                        .flatMap(container -> container.getPorts().stream())
                        .anyMatch(port -> requireNonNullElse(port.getHostPort(), 0) != 0),
                "it sets a hostPort");
    }

    private static void checkUnprivileged(Container container) {
        SecurityContext context = requireNonNullElse(container.getSecurityContext(), new SecurityContext());
        String who = "the container " + Texts.quote(String.valueOf(container.getName()));
        refuseIf("privileged", context.getPrivileged(), who + " is privileged");
        refuseIf("privileged", "Unmasked".equals(context.getProcMount()), who + " unmasks /proc");
        requireNonNullElse(context.getCapabilities(), new Capabilities())
                .getAdd()
                .forEach(added -> refuseIf(
                        "privileged",
                        !BASELINE_CAPABILITIES.contains(added),
                        who + " adds the capability " + Texts.quote(added)));
        checkConfined(
                who,
                context.getSeccompProfile(),
                context.getAppArmorProfile(),
                context.getSeLinuxOptions(),
                context.getWindowsOptions());
    }

    private static void checkConfined(
            String who,
            @Nullable SeccompProfile seccomp,
            @Nullable AppArmorProfile appArmor,
            @Nullable SELinuxOptions seLinux,
            @Nullable WindowsSecurityContextOptions windows) {
        refuseIf("privileged", seccomp != null && "Unconfined".equals(seccomp.getType()), who + " turns seccomp off");
        refuseIf(
                "privileged", appArmor != null && "Unconfined".equals(appArmor.getType()), who + " turns AppArmor off");
        refuseIf(
                "privileged",
                seLinux != null
                        && (seLinux.getUser() != null
                                || seLinux.getRole() != null
                                || !requireNonNullElse(seLinux.getType(), "")
                                        .matches("|container_(init_|kvm_|engine_)?t")),
                who + " chooses its SELinux type, user or role");
        refuseIf("privileged", windows == null ? null : windows.getHostProcess(), who + " is a host process");
    }

    private void checkSizes() {
        policy.checkCpu(total("cpu"));
        policy.checkGpus(Gpus.count(gpus()));
        for (PodResourceClaim claim : pod.getResourceClaims()) {
            if (claim.getResourceClaimName() != null) {
                policy.checkClaim(claim.getResourceClaimName());
            }
            if (claim.getResourceClaimTemplateName() != null) {
                policy.checkClaim(claim.getResourceClaimTemplateName());
            }
        }
        policy.checkStorage("a pod", capped(total("ephemeral-storage")));
        for (Volume volume : pod.getVolumes()) {
            String what = "the volume " + Texts.quote(String.valueOf(volume.getName()));
            sizeOf(volume).ifPresent(size -> policy.checkStorage(what, capped(size.getNumericalAmount())));
        }
        Size maxMemory = policy.maxMemory();
        if (maxMemory != null) {
            policy.checkMemory(capped(total("memory")));
            boolean limited = limitsMemory(pod.getResources())
                    || containers().allMatch(container -> limitsMemory(container.getResources()));
            refuseIf(
                    "maxMemory",
                    !limited,
                    "a container has no memory limit; set resources.memory, to at most " + maxMemory);
        }
    }

    /** The size of an ephemeral claim or an emptyDir, if it is given. */
    private static Optional<Quantity> sizeOf(Volume volume) {
        return Optional.ofNullable(volume.getEphemeral())
                .map(EphemeralVolumeSource::getVolumeClaimTemplate)
                .map(PersistentVolumeClaimTemplate::getSpec)
                .map(PersistentVolumeClaimSpec::getResources)
                .map(resources -> resources.getRequests().get("storage"))
                .or(() -> Optional.ofNullable(volume.getEmptyDir()).map(EmptyDirVolumeSource::getSizeLimit));
    }

    private static boolean limitsMemory(@Nullable ResourceRequirements resources) {
        Quantity limit = resources == null ? null : resources.getLimits().get("memory");
        return limit != null && limit.getNumericalAmount().signum() > 0;
    }

    /** How many of each kind of GPU it asks for. */
    Map<String, BigDecimal> gpus() {
        return Stream.concat(containers().map(Container::getResources), Stream.ofNullable(pod.getResources()))
                .filter(Objects::nonNull)
                .flatMap(resources -> Stream.of(resources.getRequests(), resources.getLimits()))
                .flatMap(amounts -> amounts.keySet().stream())
                .filter(Gpus::isGpu)
                .distinct()
                .collect(toMap(name -> name, this::total));
    }

    /** The pod's peak. Init containers run one at a time, each beside the earlier ones that stay as sidecars. */
    private BigDecimal total(String resource) {
        BigDecimal peak = amount(pod.getResources(), resource);
        BigDecimal sidecars = BigDecimal.ZERO;
        for (Container init : pod.getInitContainers()) {
            BigDecimal whileItRuns = sidecars.add(amount(init.getResources(), resource));
            peak = peak.max(whileItRuns);
            if ("Always".equals(init.getRestartPolicy())) {
                sidecars = whileItRuns;
            }
        }
        return peak.max(pod.getContainers().stream()
                .map(container -> amount(container.getResources(), resource))
                .reduce(sidecars, BigDecimal::add));
    }

    /** The greater of the request and the limit. */
    private static BigDecimal amount(@Nullable ResourceRequirements resources, String resource) {
        if (resources == null) {
            return BigDecimal.ZERO;
        }
        return Stream.of(
                        resources.getRequests().get(resource),
                        resources.getLimits().get(resource))
                .filter(Objects::nonNull)
                .map(Quantity::getNumericalAmount)
                .reduce(BigDecimal.ZERO, BigDecimal::max);
    }

    /** An amount that is too large for a long would otherwise wrap around, and pass. */
    static long capped(BigDecimal amount) {
        return amount.min(BigDecimal.valueOf(1L << 60)).longValue();
    }

    private static void refuseIf(String rule, @Nullable Boolean broken, String why) {
        if (Boolean.TRUE.equals(broken)) {
            throw Policy.refusal(rule, why);
        }
    }
}
