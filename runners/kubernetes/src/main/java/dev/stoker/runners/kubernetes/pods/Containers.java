package dev.stoker.runners.kubernetes.pods;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.logs.LogMark;
import dev.stoker.activities.step.ArgumentLimits;
import dev.stoker.activities.step.StepEnvironment;
import dev.stoker.activities.step.Supervisor;
import dev.stoker.definitions.model.EnvValue;
import dev.stoker.definitions.model.Resources;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.run.SparkSizing;
import dev.stoker.definitions.value.Cpu;
import dev.stoker.definitions.value.Size;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerBuilder;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.EnvVarBuilder;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import io.fabric8.kubernetes.api.model.ResourceRequirementsBuilder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Builds the step's own container. */
public final class Containers {
    public static final String NAME = "main";
    static final String GPU = "nvidia.com/gpu";
    static final String OUTPUT = "/dev/termination-log";

    private Containers() {}

    /** Kubernetes expands $(NAME) and halves $$ in commands and variables, unless each $ is doubled. */
    static String literal(String text) {
        return text.replace("$", "$$");
    }

    static List<String> literal(List<String> words) {
        return words.stream().map(Containers::literal).toList();
    }

    static Container of(AttemptSpec spec, Role role) {
        ArgumentLimits.check(spec);
        Task task = spec.task();
        ContainerBuilder container = new ContainerBuilder()
                .withName(NAME)
                .withImage(image(spec))
                .withImagePullPolicy(task.imagePullPolicy())
                .withEnv(env(spec))
                .withTerminationMessagePath(OUTPUT)
                .withResources(resources(spec, role));
        if (role == Role.STEP) {
            container.withCommand(literal(Supervisor.openingWith(LogMark.OPENING, StepEnvironment.command(task))));
            container.withArgs(literal(task.args()));
        }
        return container.build();
    }

    private static @Nullable String image(AttemptSpec spec) {
        Task task = spec.task();
        if (spec.session() != null) {
            return spec.session().image();
        }
        return task.kind().usesSpark() ? task.requireSpark().imageOr(task.image()) : task.image();
    }

    static EnvVar variable(String name, String value) {
        return new EnvVar(name, literal(value), null);
    }

    static EnvVar secret(String name, String secret, String key) {
        return new EnvVarBuilder()
                .withName(name)
                .withNewValueFrom()
                .withNewSecretKeyRef(key, secret, null)
                .endValueFrom()
                .build();
    }

    private static List<EnvVar> env(AttemptSpec spec) {
        List<EnvVar> env = new ArrayList<>();
        StepEnvironment.of(spec, OUTPUT, Mounts.WORKSPACE, Mounts.FILES)
                .forEach((name, value) -> env.add(variable(name, value)));
        spec.task().env().forEach((name, value) -> env.add(variableOrSecret(name, value)));
        return env;
    }

    private static EnvVar variableOrSecret(String name, EnvValue value) {
        return value.value() != null
                ? variable(name, value.value())
                : secret(name, requireNonNull(value.secret()), requireNonNull(value.key()));
    }

    private static ResourceRequirements resources(AttemptSpec spec, Role role) {
        if (role == Role.STEP) {
            Task task = spec.task();
            return resources(
                    task.resources(),
                    spec.containerMemory(),
                    task.containerCpu(),
                    task.resources().cpuLimit());
        }
        SparkSizing sizing = spec.sizing(role);
        return resources(spec.task().resources(), sizing.memory(), sizing.cpu(), sizing.cpuLimit());
    }

    /** Each request equals its limit, except for CPU. */
    private static ResourceRequirements resources(
            Resources asked, @Nullable Size memory, @Nullable Cpu cpu, @Nullable Cpu cpuLimit) {
        Map<String, Quantity> limits = new TreeMap<>();
        putIfGiven(limits, "memory", memory);
        putIfGiven(limits, "ephemeral-storage", asked.ephemeralStorage());
        putIfGiven(limits, GPU, asked.gpu());
        Map<String, Quantity> requests = new TreeMap<>(limits);
        putIfGiven(requests, "cpu", cpu);
        putIfGiven(limits, "cpu", cpuLimit);
        return new ResourceRequirementsBuilder()
                .withRequests(requests)
                .withLimits(limits)
                .build();
    }

    private static void putIfGiven(Map<String, Quantity> amounts, String name, @Nullable Object amount) {
        if (amount != null) {
            amounts.put(name, new Quantity(amount.toString()));
        }
    }
}
