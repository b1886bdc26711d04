package dev.stoker.runners.kubernetes.pods;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.logs.LogMark;
import dev.stoker.activities.step.ArgumentLimits;
import dev.stoker.activities.step.StepEnvironment;
import dev.stoker.activities.step.Supervisor;
import dev.stoker.definitions.model.Resources;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.run.SparkSizing;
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
        Spark spark = task.spark();
        ContainerBuilder container = new ContainerBuilder()
                .withName(NAME)
                .withImage(
                        spec.session() != null
                                ? spec.session().image()
                                : spark == null ? task.image() : spark.imageOr(task.image()))
                .withImagePullPolicy(task.imagePullPolicy())
                .withEnv(env(spec))
                .withTerminationMessagePath(OUTPUT)
                .withResources(resources(spec, role));
        return role == Role.STEP
                ? container
                        .withCommand(literal(Supervisor.openingWith(LogMark.OPENING, StepEnvironment.command(task))))
                        .withArgs(literal(task.args()))
                        .build()
                : container.build();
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
        spec.task()
                .env()
                .forEach((name, value) -> env.add(
                        value.value() != null
                                ? variable(name, value.value())
                                : secret(name, requireNonNull(value.secret()), requireNonNull(value.key()))));
        return env;
    }

    private static ResourceRequirements resources(AttemptSpec spec, Role role) {
        Resources asked = spec.task().resources();
        SparkSizing spark = role == Role.STEP ? null : spec.sizing(role);
        Map<String, Quantity> limits = new TreeMap<>();
        put(limits, "memory", spark == null ? spec.containerMemory() : spark.memory());
        put(limits, "ephemeral-storage", asked.ephemeralStorage());
        put(limits, "nvidia.com/gpu", asked.gpu());
        Map<String, Quantity> requests = new TreeMap<>(limits);
        put(requests, "cpu", spark == null ? spec.task().containerCpu() : spark.cpu());
        put(limits, "cpu", spark == null ? asked.cpuLimit() : spark.cpuLimit());
        return new ResourceRequirementsBuilder()
                .withRequests(requests)
                .withLimits(limits)
                .build();
    }

    private static void put(Map<String, Quantity> amounts, String name, @Nullable Object amount) {
        if (amount != null) {
            amounts.put(name, new Quantity(amount.toString()));
        }
    }
}
