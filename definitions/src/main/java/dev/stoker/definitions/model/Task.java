package dev.stoker.definitions.model;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import dev.stoker.definitions.value.Cpu;
import dev.stoker.definitions.value.NodeSize;
import dev.stoker.definitions.value.Size;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a step does, with every expression filled. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record Task(
        @Field(value = "Needed on Kubernetes, except by Spark steps. A local run ignores it.", format = Format.WORD)
        @Nullable
        String image,

        @Field("A program and its arguments, with no shell. Replaces the image's entry point.")
        List<String> command,

        @Field("More arguments for `command`, `script` or the image's entry point.")
        List<String> args,

        @Field(value = "Run by `sh -e`.", format = Format.CODE) @Nullable
        String script,

        @Field("Makes this a Spark step.") @Nullable Spark spark,

        @Field("Makes this a step that waits for `stoker approve`.") @Nullable
        Approval approval,

        @Field(value = "Makes this a step that waits for a pipeline, an event, a file or a time.", name = "wait")
        @Nullable
        Wait waitFor,

        @Field("Makes this a step that runs another pipeline file.") @Nullable
        SubPipeline pipeline,

        @Field(value = "Environment variables, for Spark's executors too.", keys = Format.VARIABLE)
        Map<String, EnvValue> env,

        @Field(value = "Files beside the definition, to ship to `$STOKER_FILES`.", format = Format.PATH, literal = true)
        List<String> files,

        @Field(value = "What its container asks for.", fallback = "{}")
        Resources resources,

        @Field(value = "How long an attempt may run, not counting its wait to start.", min = 1) @Nullable
        Duration timeout,

        @Field(value = "How long an attempt may wait for a node or for quota.", fallback = "1h", min = 1)
        Duration pendingTimeout,

        @Field(
                value = "It has no timeout, and is started again without limit unless it exits 0.",
                fallback = "false",
                literal = true)
        @JsonInclude(JsonInclude.Include.NON_DEFAULT)
        boolean streaming,

        @Field(value = "When and how it is tried again.", fallback = "{}")
        Retry retry,

        @Field("Skips the step when it has succeeded before with the same inputs.") @Nullable
        Cache cache,

        @Field(value = "One of `pools`. Each attempt holds a slot of it.", format = Format.NAME, literal = true)
        @Nullable
        String pool,

        @Field("Volumes to mount.") List<Volume> volumes,
        @Field("Labels that its node must have.") Map<String, String> nodeSelector,
        @Field("Taints that its pods accept.") List<Toleration> tolerations,

        @Field(
                value = "A Spark driver's default is `stoker-driver`, which `stoker setup` makes.",
                format = Format.OBJECT)
        @Nullable
        String serviceAccount,

        @Field("The numeric user of its pods.") @Nullable Integer runAsUser,

        @Field(
                value = "As in Kubernetes.",
                oneOf = {"Always", "IfNotPresent", "Never"})
        @Nullable
        String imagePullPolicy,

        @Field(
                value =
                        "How long an image that has failed to pull is waited for. Without one, that depends on why it failed.",
                min = 1)
        @Nullable
        Duration pullTimeout,

        @Field(value = "Secrets with which to pull the image.", format = Format.OBJECT)
        List<String> imagePullSecrets,

        @Field(value = "As in Kubernetes.", format = Format.OBJECT) @Nullable
        String priorityClass,

        @Field(value = "As in Kubernetes.", format = Format.OBJECT) @Nullable
        String schedulerName,

        @Field("Whether Istio injects its sidecar. Without one, the namespace decides.") @Nullable
        Boolean istio,

        @Field("More labels for its pods.") Map<String, String> labels,
        @Field("More annotations for its pods.") Map<String, String> annotations,

        @Field("A patch on the finished pod, for fields that the language lacks.") @Nullable
        PodPatch pod) {

    /** The released constructor, which plug-ins link against. */
    public Task(
            @Nullable String image,
            List<String> command,
            List<String> args,
            @Nullable String script,
            @Nullable Spark spark,
            @Nullable Approval approval,
            @Nullable SubPipeline pipeline,
            Map<String, EnvValue> env,
            List<String> files,
            Resources resources,
            @Nullable Duration timeout,
            Duration pendingTimeout,
            boolean streaming,
            Retry retry,
            @Nullable Cache cache,
            @Nullable String pool,
            List<Volume> volumes,
            Map<String, String> nodeSelector,
            List<Toleration> tolerations,
            @Nullable String serviceAccount,
            @Nullable Integer runAsUser,
            @Nullable String imagePullPolicy,
            List<String> imagePullSecrets,
            @Nullable String priorityClass,
            @Nullable String schedulerName,
            @Nullable Boolean istio,
            Map<String, String> labels,
            Map<String, String> annotations,
            @Nullable PodPatch pod) {
        this(
                image,
                command,
                args,
                script,
                spark,
                approval,
                null,
                pipeline,
                env,
                files,
                resources,
                timeout,
                pendingTimeout,
                streaming,
                retry,
                cache,
                pool,
                volumes,
                nodeSelector,
                tolerations,
                serviceAccount,
                runAsUser,
                imagePullPolicy,
                null,
                imagePullSecrets,
                priorityClass,
                schedulerName,
                istio,
                labels,
                annotations,
                pod);
    }

    public StepKind kind() {
        return StepKinds.of(this);
    }

    /** The {@code spark} block of a task whose kind {@linkplain StepKind#usesSpark uses Spark}. */
    public Spark requireSpark() {
        return requireNonNull(spark, "spark");
    }

    /** Every file beside the definition that it uses, as written. */
    public List<String> shippedFiles() {
        Stream<String> ofSpark =
                spark == null ? Stream.empty() : spark.locations().stream().filter(Locations::isShipped);
        return Stream.concat(files.stream(), ofSpark).distinct().toList();
    }

    /** The memory of a step that is one container. A session's step only relays its work, so its default is small. */
    public @Nullable Size containerMemory() {
        if (resources.memory() == null && kind().usesSpark()) {
            return Size.ofMebibytes(128);
        }
        return resources.memory();
    }

    public @Nullable Cpu containerCpu() {
        if (resources.cpu() == null && kind().usesSpark()) {
            return new Cpu(50);
        }
        return resources.cpu();
    }

    /** This task with the node that its {@code executors.perNode} is to fill. */
    public Task onNode(NodeSize node) {
        ObjectNode fields = Json.mapper().valueToTree(this);
        fields.withObject("/spark/executors").put("node", node.toString());
        return Json.mapper().convertValue(fields, Task.class);
    }

    /** Whether {@link #onNode} is needed before its executors' size is known. */
    public boolean needsNode() {
        return spark != null
                && spark.executors().perNode() != null
                && spark.executors().node() == null;
    }

    /** The labels that its executors' nodes must have. */
    public Map<String, String> executorNodes() {
        Map<String, String> labels = new TreeMap<>(nodeSelector);
        labels.putAll(spark == null ? Map.of() : spark.executors().nodeSelector());
        return labels;
    }

    /** Whether it is given a Secret's value, which it might print. */
    public boolean seesSecrets() {
        return env.values().stream().anyMatch(value -> value.secret() != null)
                || volumes.stream().anyMatch(volume -> volume.secret() != null)
                || (spark != null
                        && spark.conf().keySet().stream()
                                .anyMatch(key -> key.startsWith("spark.kubernetes.executor.secret")))
                || (pod != null
                        && pod.spec().toString().toLowerCase(Locale.ROOT).contains("secret"));
    }
}
