package dev.stoker.runners.kubernetes.pods;

import static java.util.Objects.requireNonNullElse;

import com.google.common.primitives.Ints;
import dev.stoker.definitions.run.Names;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.RunRef;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The labels and annotations by which Stoker knows its own objects. */
public record Labels(String installation) {
    public static final String MANAGED_BY = "app.kubernetes.io/managed-by";
    public static final String RUN = "stoker.dev/run";
    public static final String STEP = "stoker.dev/step";
    public static final String ATTEMPT = "stoker.dev/attempt";
    public static final String ROLE = "stoker.dev/role";
    public static final String KEY = "stoker.dev/key";
    public static final String INSTALLATION = "stoker.dev/installation";
    public static final String KEEP_UNTIL = "stoker.dev/keep-until";
    /** Marks an executor that does not mount its run's workspace, so that it draws no other pod to its node. */
    public static final String NO_WORKSPACE = "stoker.dev/no-workspace";

    private static final String PIPELINE = "stoker.dev/pipeline";
    private static final String QUEUED_AT = "stoker.dev/queued-at";
    private static final String DRIVER = "stoker.dev/driver";

    public Map<String, String> ofInstallation() {
        return new TreeMap<>(Map.of(MANAGED_BY, "stoker", INSTALLATION, installation));
    }

    public Map<String, String> of(RunRef run) {
        Map<String, String> labels = ofInstallation();
        labels.put(RUN, Names.label(run.id()));
        labels.put(KEY, run.key());
        return labels;
    }

    public Map<String, String> of(AttemptRef attempt) {
        Map<String, String> labels = of(attempt.run());
        labels.put(STEP, Names.label(attempt.step()));
        labels.put(ATTEMPT, String.valueOf(attempt.number()));
        return labels;
    }

    public Map<String, String> of(AttemptRef attempt, Role role) {
        Map<String, String> labels = of(attempt);
        labels.put(ROLE, role.label());
        return labels;
    }

    /** For an object of the whole run. */
    public ObjectMeta meta(RunRef run, String name) {
        return new ObjectMetaBuilder()
                .withName(name)
                .withNamespace(run.namespace())
                .withLabels(of(run))
                .addToAnnotations(RUN, run.id())
                .addToAnnotations(PIPELINE, run.pipeline())
                .build();
    }

    public ObjectMeta meta(AttemptRef attempt) {
        return meta(attempt.run(), attempt.name())
                .edit()
                .withLabels(of(attempt))
                .addToAnnotations(STEP, attempt.step())
                .build();
    }

    public ObjectMeta meta(AttemptRef attempt, Role role) {
        ObjectMeta meta = meta(attempt).edit().withLabels(of(attempt, role)).build();
        return role == Role.EXECUTOR
                ? meta.edit().addToAnnotations(DRIVER, attempt.name()).build()
                : meta;
    }

    /** Whether it has every label and annotation that Stoker puts on what it makes, and not only some copied labels. */
    public boolean owns(HasMetadata object) {
        ObjectMeta meta = object.getMetadata();
        return meta.getLabels().entrySet().containsAll(ofInstallation().entrySet())
                && meta.getLabels().containsKey(KEY)
                && meta.getAnnotations().keySet().containsAll(List.of(RUN, PIPELINE));
    }

    public static RunRef runOf(HasMetadata object) {
        ObjectMeta meta = object.getMetadata();
        return new RunRef(
                annotation(object, RUN),
                label(object, KEY),
                annotation(object, PIPELINE),
                RunOptions.KUBERNETES,
                meta.getNamespace());
    }

    /** The attempt that a pod claims. A driver's code can set that, so the pod must be known to be genuine. */
    public static AttemptRef attemptOf(Pod pod) {
        return new AttemptRef(
                runOf(pod), annotation(pod, STEP), requireNonNullElse(Ints.tryParse(label(pod, ATTEMPT)), 0));
    }

    /** Whether the attempt in the pod's labels matches the pod's name, or for an executor its driver's name. */
    public static boolean isConsistent(Pod pod) {
        String claimed = attemptOf(pod).name();
        if (has(pod, Role.EXECUTOR)) {
            return claimed.equals(annotation(pod, DRIVER));
        }
        return (has(pod, Role.STEP) || has(pod, Role.DRIVER))
                && claimed.equals(pod.getMetadata().getName());
    }

    public static boolean isOf(Pod pod, RunRef run) {
        return runOf(pod).equals(run) && isConsistent(pod);
    }

    /** Gives this copy of a pod an attempt's labels and annotations, unless no installation of Stoker made it. Its maps are
     * replaced and not changed, because other threads may be reading them. */
    public static void mark(Pod pod, AttemptRef attempt, Role role) {
        if (!label(pod, INSTALLATION).isEmpty()) {
            ObjectMeta own = new Labels(label(pod, INSTALLATION)).meta(attempt, role);
            ObjectMeta meta = pod.getMetadata();
            meta.setLabels(merged(meta.getLabels(), own.getLabels()));
            meta.setAnnotations(merged(meta.getAnnotations(), own.getAnnotations()));
        }
    }

    /** Unlinks this copy of a pod from the driver that it names. */
    public static void orphan(Pod pod) {
        pod.getMetadata().setAnnotations(merged(pod.getMetadata().getAnnotations(), Map.of(DRIVER, "")));
    }

    private static Map<String, String> merged(Map<String, String> base, Map<String, String> overrides) {
        if (base.entrySet().containsAll(overrides.entrySet())) {
            return base;
        }
        Map<String, String> all = new TreeMap<>(base);
        all.putAll(overrides);
        return all;
    }

    public static boolean has(Pod pod, Role role) {
        return label(pod, ROLE).equals(role.label());
    }

    /** For an executor whose labels agree with its driver, the name of its driver's pod. */
    public static Optional<String> driverOf(Pod pod) {
        return has(pod, Role.EXECUTOR) && isConsistent(pod) ? Optional.of(annotation(pod, DRIVER)) : Optional.empty();
    }

    /** The name of the pod's log: step, driver or executor-N. */
    public static String sourceOf(Pod pod) {
        return has(pod, Role.EXECUTOR) ? "executor-" + label(pod, "spark-exec-id") : label(pod, ROLE);
    }

    /** Notes when its attempt was ordered, which can be long before a pool or a quota lets the pod be made. */
    public static Pod queued(Pod pod, Instant at) {
        pod.getMetadata().getAnnotations().put(QUEUED_AT, at.toString());
        return pod;
    }

    public static Optional<Instant> queuedAt(Pod pod) {
        try {
            return Optional.of(Instant.parse(annotation(pod, QUEUED_AT)));
        } catch (DateTimeParseException e) {
            return Optional.empty();
        }
    }

    public static @Nullable Instant keptUntil(HasMetadata object) {
        String until = annotation(object, KEEP_UNTIL);
        try {
            return until.isEmpty() ? null : Instant.parse(until);
        } catch (DateTimeParseException e) {
            // Somebody changed it by hand, and surely meant to keep the object.
            return Instant.MAX;
        }
    }

    private static String label(HasMetadata object, String key) {
        return object.getMetadata().getLabels().getOrDefault(key, "");
    }

    private static String annotation(HasMetadata object, String key) {
        return object.getMetadata().getAnnotations().getOrDefault(key, "");
    }
}
