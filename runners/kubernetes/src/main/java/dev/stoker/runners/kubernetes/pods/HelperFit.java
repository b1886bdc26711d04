package dev.stoker.runners.kubernetes.pods;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Comparators;
import dev.stoker.activities.Refused;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.plan.HelperMemory;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodSecurityContext;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import io.fabric8.kubernetes.api.model.ResourceRequirementsBuilder;
import io.fabric8.kubernetes.api.model.SecurityContext;
import io.fabric8.kubernetes.api.model.SecurityContextBuilder;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Fits the {@link Helpers} to the step's container as its patch has left it, so that a namespace which admits the one
 * admits the others. What the patch has set on a helper stays.
 */
record HelperFit(Pod pod, Container main, NamespaceFit namespace) {
    private static final String CPU = "cpu";
    private static final String MEMORY = "memory";
    private static final Quantity MEMORY_NEEDED = new Quantity(HelperMemory.NEEDED.toString());
    private static final Quantity LIMITED_CPU = new Quantity("500m");

    static void applyTo(Pod pod, AttemptSpec spec, NamespaceFit namespace) {
        List<Container> containers = pod.getSpec().getContainers();
        HelperFit fit = new HelperFit(pod, named(containers, Containers.NAME), namespace);
        fit.fill(named(pod.getSpec().getInitContainers(), Helpers.BEFORE), fit.resourcesBefore());
        if (!spec.artifacts().isEmpty()) {
            fit.fill(named(containers, Helpers.BESIDE), fit.resourcesBeside());
        }
    }

    private static Container named(List<Container> containers, String name) {
        return containers.stream()
                .filter(container -> name.equals(container.getName()))
                .findFirst()
                .orElseThrow(() -> new Refused(
                        "its pod patch removes the container '" + name + "', which its inputs and artifacts need"));
    }

    private void fill(Container helper, ResourceRequirements resources) {
        if (helper.getResources() != null) {
            ResourceRequirements patched = helper.getResources();
            Stream.concat(patched.getRequests().keySet().stream(), patched.getLimits().keySet().stream())
                    .forEach(name -> {
                        resources.getRequests().remove(name);
                        resources.getLimits().remove(name);
                    });
            resources.getRequests().putAll(patched.getRequests());
            resources.getLimits().putAll(patched.getLimits());
        }
        helper.setResources(resources);
        if (helper.getSecurityContext() == null) {
            helper.setSecurityContext(securityContext());
        }
        if (helper.getImagePullPolicy() == null && Objects.equals(helper.getImage(), main.getImage())) {
            helper.setImagePullPolicy(main.getImagePullPolicy());
        }
    }

    /** An init container's share is not added to the step's, and what it writes counts as its memory until it is on the disk. */
    private ResourceRequirements resourcesBefore() {
        ResourceRequirements own = ofMain();
        ResourceRequirements resources = new ResourceRequirementsBuilder().build();
        Optional.ofNullable(own.getRequests().get(CPU))
                .ifPresent(cpu -> resources.getRequests().put(CPU, cpu));
        Optional.ofNullable(own.getLimits().get(CPU))
                .ifPresent(cpu -> resources.getLimits().put(CPU, cpu));
        Optional.ofNullable(own.getLimits().get(MEMORY))
                .ifPresent(memory -> set(resources, MEMORY, Comparators.max(memory, MEMORY_NEEDED)));
        return resources;
    }

    /** It limits its CPU only if the step does, as a quota or the Guaranteed class may need, and then asks for no more than the step. */
    private ResourceRequirements resourcesBeside() {
        ResourceRequirements resources = new ResourceRequirementsBuilder()
                .addToRequests(CPU, namespace.idleCpu())
                .build();
        set(resources, MEMORY, MEMORY_NEEDED);
        Quantity limit = ofMain().getLimits().get(CPU);
        if (limit != null) {
            set(resources, CPU, Comparators.min(limit, LIMITED_CPU));
            resources.getRequests().merge(CPU, ofMain().getRequests().getOrDefault(CPU, limit), Comparators::min);
        }
        return resources;
    }

    private ResourceRequirements ofMain() {
        return requireNonNullElse(main.getResources(), new ResourceRequirements());
    }

    private static void set(ResourceRequirements resources, String name, Quantity amount) {
        resources.getRequests().put(name, amount);
        resources.getLimits().put(name, amount);
    }

    /** It runs as the step's user, to read what that wrote. Where only the step's image knows that user, its own image's is root. */
    private SecurityContext securityContext() {
        SecurityContext own = requireNonNullElse(main.getSecurityContext(), new SecurityContext());
        PodSecurityContext ofPod = requireNonNullElse(pod.getSpec().getSecurityContext(), new PodSecurityContext());
        SecurityContextBuilder context = new SecurityContextBuilder()
                .withRunAsUser(own.getRunAsUser())
                .withRunAsGroup(own.getRunAsGroup())
                .withRunAsNonRoot(own.getRunAsNonRoot())
                .withSeLinuxOptions(own.getSeLinuxOptions())
                .withAllowPrivilegeEscalation(false)
                .withReadOnlyRootFilesystem(true);
        if (own.getCapabilities() != null) {
            context.withNewCapabilities()
                    .withDrop(own.getCapabilities().getDrop())
                    .endCapabilities();
        }
        boolean nonRoot = Boolean.TRUE.equals(own.getRunAsNonRoot()) || Boolean.TRUE.equals(ofPod.getRunAsNonRoot());
        if (nonRoot && own.getRunAsUser() == null && ofPod.getRunAsUser() == null) {
            context.withRunAsUser(namespace.ids().inPlaceOf(Long.valueOf(Spark.USER)));
        }
        return context.build();
    }
}
