package dev.stoker.runners.kubernetes.policy;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toMap;

import dev.stoker.activities.Refused;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.value.Size;
import io.fabric8.kubernetes.api.model.AppArmorProfile;
import io.fabric8.kubernetes.api.model.Capabilities;
import io.fabric8.kubernetes.api.model.Container;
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

/** Holds one pod to the policy. */
record PodRules(Policy policy, PodSpec pod) {
    /** Those that a container has anyway, as Pod Security's baseline lists them. */
    private static final Set<String> USUAL_CAPABILITIES = Set.of(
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

    void check() {
        // Kubernetes falls back on the field's older name.
        policy.checkAccount(Stream.of(pod.getServiceAccountName(), pod.getServiceAccount())
                .filter(name -> name != null && !name.isEmpty())
                .findFirst()
                .orElse("default"));
        containers().forEach(container -> policy.checkImage(requireNonNullElse(container.getImage(), "")));
        pod.getVolumes().forEach(this::volume);
        if (!policy.hostNamespaces()) {
            hostNamespaces();
        }
        if (!policy.privileged()) {
            PodSecurityContext all = requireNonNullElse(pod.getSecurityContext(), new PodSecurityContext());
            confined(
                    "the pod",
                    all.getSeccompProfile(),
                    all.getAppArmorProfile(),
                    all.getSeLinuxOptions(),
                    all.getWindowsOptions());
            containers().forEach(PodRules::unprivileged);
        }
        try {
            sizes();
        } catch (IllegalArgumentException | ArithmeticException e) {
            throw new Refused("its pod has an amount that is not valid: " + Texts.reason(e));
        }
    }

    private Stream<Container> containers() {
        return Stream.concat(pod.getInitContainers().stream(), pod.getContainers().stream());
    }

    private static final KubernetesSerialization FIELDS = new KubernetesSerialization();

    private void volume(Volume volume) {
        Map<?, ?> fields = FIELDS.convertValue(volume, Map.class);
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

    private void hostNamespaces() {
        refuse("hostNamespaces", pod.getHostNetwork(), "it sets hostNetwork");
        refuse("hostNamespaces", pod.getHostPID(), "it sets hostPID");
        refuse("hostNamespaces", pod.getHostIPC(), "it sets hostIPC");
        refuse(
                "hostNamespaces",
                containers()
                        .flatMap(container -> container.getPorts().stream())
                        .anyMatch(port -> requireNonNullElse(port.getHostPort(), 0) != 0),
                "it sets a hostPort");
    }

    private static void unprivileged(Container container) {
        SecurityContext own = requireNonNullElse(container.getSecurityContext(), new SecurityContext());
        String who = "the container " + Texts.quote(String.valueOf(container.getName()));
        refuse("privileged", own.getPrivileged(), who + " is privileged");
        refuse("privileged", "Unmasked".equals(own.getProcMount()), who + " unmasks /proc");
        requireNonNullElse(own.getCapabilities(), new Capabilities())
                .getAdd()
                .forEach(added -> refuse(
                        "privileged",
                        !USUAL_CAPABILITIES.contains(added),
                        who + " adds the capability " + Texts.quote(added)));
        confined(
                who,
                own.getSeccompProfile(),
                own.getAppArmorProfile(),
                own.getSeLinuxOptions(),
                own.getWindowsOptions());
    }

    private static void confined(
            String who,
            @Nullable SeccompProfile seccomp,
            @Nullable AppArmorProfile armor,
            @Nullable SELinuxOptions linux,
            @Nullable WindowsSecurityContextOptions windows) {
        refuse("privileged", seccomp != null && "Unconfined".equals(seccomp.getType()), who + " turns seccomp off");
        refuse("privileged", armor != null && "Unconfined".equals(armor.getType()), who + " turns AppArmor off");
        refuse(
                "privileged",
                linux != null
                        && (linux.getUser() != null
                                || linux.getRole() != null
                                || !requireNonNullElse(linux.getType(), "")
                                        .matches("|container_(init_|kvm_|engine_)?t")),
                who + " chooses its SELinux type, user or role");
        refuse("privileged", windows == null ? null : windows.getHostProcess(), who + " is a host process");
    }

    private void sizes() {
        policy.checkCpu(total("cpu"));
        policy.checkGpus(Gpus.count(gpus()));
        for (PodResourceClaim claim : pod.getResourceClaims()) {
            Stream.of(claim.getResourceClaimName(), claim.getResourceClaimTemplateName())
                    .filter(Objects::nonNull)
                    .forEach(policy::checkClaim);
        }
        policy.checkStorage("a pod", capped(total("ephemeral-storage")));
        for (Volume volume : pod.getVolumes()) {
            Optional.ofNullable(volume.getEphemeral())
                    .map(source -> source.getVolumeClaimTemplate())
                    .map(claim -> claim.getSpec())
                    .map(claim -> claim.getResources())
                    .map(resources -> resources.getRequests().get("storage"))
                    .or(() -> Optional.ofNullable(volume.getEmptyDir()).map(folder -> folder.getSizeLimit()))
                    .ifPresent(size -> policy.checkStorage(
                            "the volume " + Texts.quote(String.valueOf(volume.getName())),
                            capped(size.getNumericalAmount())));
        }
        Size most = policy.maxMemory();
        if (most != null) {
            policy.checkMemory(capped(total("memory")));
            refuse(
                    "maxMemory",
                    !limitsMemory(pod.getResources())
                            && !containers().allMatch(container -> limitsMemory(container.getResources())),
                    "a container has no memory limit; set resources.memory, to at most " + most);
        }
    }

    private static boolean limitsMemory(@Nullable ResourceRequirements resources) {
        return resources != null
                && resources
                                .getLimits()
                                .getOrDefault("memory", new Quantity("0"))
                                .getNumericalAmount()
                                .signum()
                        > 0;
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

    /** Init containers run one at a time, each beside those before it that stay as sidecars. */
    private BigDecimal total(String resource) {
        BigDecimal most = amount(pod.getResources(), resource);
        BigDecimal staying = BigDecimal.ZERO;
        for (Container init : pod.getInitContainers()) {
            BigDecimal now = staying.add(amount(init.getResources(), resource));
            most = most.max(now);
            staying = "Always".equals(init.getRestartPolicy()) ? now : staying;
        }
        return most.max(pod.getContainers().stream()
                .map(container -> amount(container.getResources(), resource))
                .reduce(staying, BigDecimal::add));
    }

    private static BigDecimal amount(@Nullable ResourceRequirements resources, String resource) {
        return Stream.ofNullable(resources)
                .flatMap(each -> Stream.of(each.getRequests(), each.getLimits()))
                .map(amounts -> amounts.get(resource))
                .filter(Objects::nonNull)
                .map(Quantity::getNumericalAmount)
                .reduce(BigDecimal.ZERO, BigDecimal::max);
    }

    static long capped(BigDecimal amount) {
        return amount.min(BigDecimal.valueOf(1L << 60)).longValue();
    }

    private static void refuse(String rule, @Nullable Boolean broken, String why) {
        if (Boolean.TRUE.equals(broken)) {
            throw Policy.refusal(rule, why);
        }
    }
}
