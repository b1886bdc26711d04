package dev.stoker.runners.kubernetes.policy;

import static java.util.stream.Collectors.joining;

import dev.stoker.activities.Refused;
import dev.stoker.activities.support.SettingsFile;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.value.Cpu;
import dev.stoker.definitions.value.Size;
import io.fabric8.kubernetes.api.model.Pod;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The operator's rules. An empty list of names allows any, and in a name {@code *} stands for any text.
 */
public record Policy(
        @Field("") List<String> namespaces,
        @Field("") List<String> serviceAccounts,
        @Field("") List<String> registries,
        @Field("") @Nullable Cpu maxCpu,
        @Field("") @Nullable Size maxMemory,
        @Field("") @Nullable Size maxStorage,
        @Field("") @Nullable Integer maxGpus,
        @Field("") List<String> resourceClaims,
        @Field("") @Nullable Integer maxExecutors,
        @Field("") List<String> volumeTypes,
        @Field("") List<String> hostPaths,
        @Field(value = "", fallback = "false") boolean privileged,
        @Field(value = "", fallback = "false") boolean hostNamespaces,
        @Field("") @Nullable Boolean localSteps,
        @Field("") List<String> waitPlaces) {

    /** For a worker, which acts for others. */
    public static final Policy DEFAULT = withoutLimits(false);

    /** For a command that acts with its user's own rights. */
    public static final Policy OPEN = withoutLimits(true);

    /** Allows any name and any size. Only a trusted user's pods may reach into their node. */
    private static Policy withoutLimits(boolean trusted) {
        List<String> hostPaths = trusted ? List.of("/") : List.of();
        Boolean localSteps = trusted ? Boolean.TRUE : null;
        return new Policy(
                /* namespaces= */ List.of(),
                /* serviceAccounts= */ List.of(),
                /* registries= */ List.of(),
                /* maxCpu= */ null,
                /* maxMemory= */ null,
                /* maxStorage= */ null,
                /* maxGpus= */ null,
                /* resourceClaims= */ List.of(),
                /* maxExecutors= */ null,
                /* volumeTypes= */ List.of(),
                hostPaths,
                /* privileged= */ trusted,
                /* hostNamespaces= */ trusted,
                localSteps,
                /* waitPlaces= */ List.of());
    }

    /** The file that {@code STOKER_POLICY} names. Throws {@link InvalidDefinition}. */
    public static Policy fromEnvironment(Map<String, String> env, Policy fallback) {
        String file = env.getOrDefault("STOKER_POLICY", "");
        return file.isEmpty() ? fallback : SettingsFile.read(Path.of(file), Policy.class);
    }

    /** Throws {@link Refused}, as does each check. */
    public String checkNamespace(String namespace) {
        requireListed("namespaces", namespaces, "the namespace", namespace);
        return namespace;
    }

    /** Checks a complete pod, with its patch applied. */
    public Pod check(Pod pod) {
        new PodRules(this, pod.getSpec()).check();
        if (!privileged && turnsAppArmorOff(pod)) {
            throw refusal("privileged", "an annotation turns AppArmor off");
        }
        return pod;
    }

    private static boolean turnsAppArmorOff(Pod pod) {
        return pod.getMetadata() != null
                && pod.getMetadata().getAnnotations().entrySet().stream()
                        .anyMatch(annotation ->
                                annotation.getKey().startsWith("container.apparmor.security.beta.kubernetes.io/")
                                        && "unconfined".equals(annotation.getValue()));
    }

    /** Checks what Spark adds to the executors' template: its settings, and the memory that it works out. */
    public void checkExecutors(Pod template, Map<String, String> conf, Size memory) {
        new ExecutorRules(this, template.getSpec(), conf).check();
        checkMemory(memory.bytes());
    }

    void checkMemory(long bytes) {
        if (maxMemory != null && bytes > maxMemory.bytes()) {
            throw refusal("maxMemory", "a pod asks for " + Size.shown(bytes) + ", and the most is " + maxMemory);
        }
    }

    /** Host paths have a rule of their own. */
    void checkVolumeType(String type) {
        if (!type.equals("hostPath")) {
            requireListed("volumeTypes", volumeTypes, "the volume type", type);
        }
    }

    public void checkStorage(String what, long bytes) {
        if (maxStorage != null && bytes > maxStorage.bytes()) {
            throw refusal("maxStorage", what + " asks for " + Size.shown(bytes) + ", and the most is " + maxStorage);
        }
    }

    void checkAccount(String account) {
        requireListed("serviceAccounts", serviceAccounts, "the service account", account);
    }

    void checkGpus(long gpus) {
        if (maxGpus != null && gpus > maxGpus) {
            throw refusal("maxGpus", "a pod asks for " + gpus + " GPUs, and the most is " + maxGpus);
        }
    }

    /** A claim's devices are in another object, which can change after any check, so they cannot be counted. */
    void checkClaim(String name) {
        if (maxGpus != null && resourceClaims.stream().noneMatch(each -> name.matches(glob(each, ".*")))) {
            throw refusal(
                    "maxGpus",
                    "the GPUs of the resource claim " + Texts.quote(name)
                            + " cannot be counted; ask with resources.gpu, or have the claim added to the policy's resourceClaims");
        }
    }

    void checkCpu(BigDecimal cores) {
        if (maxCpu != null && cores.movePointRight(3).compareTo(BigDecimal.valueOf(maxCpu.millis())) > 0) {
            throw refusal(
                    "maxCpu",
                    "a pod asks for " + cores.stripTrailingZeros().toPlainString() + " CPU, and the most is " + maxCpu);
        }
    }

    void checkImage(String image) {
        String full = qualified(image);
        if (!registries.isEmpty() && registries.stream().noneMatch(registry -> isFrom(full, registry))) {
            throw refusal(
                    "registries",
                    "the image " + Texts.quote(full) + " is from none of: " + String.join(", ", registries));
        }
    }

    /** A rule is a registry, or a path in one. It ends at a slash or a tag, so that a longer name cannot pass for it. */
    private static boolean isFrom(String image, String rule) {
        String prefix = rule.replaceAll("/$", "");
        String rest = prefix.contains("/") ? "([/:@].*)?" : "/.*";
        return image.matches(glob(prefix, "[^/]*") + rest);
    }

    /** The image's name with its registry, as a container runtime reads it. */
    private static String qualified(String image) {
        if (!image.contains("/")) {
            return "docker.io/library/" + image;
        }
        boolean namesRegistry = image.matches("(localhost|[^/]*[.:A-Z][^/]*)/.*");
        return namesRegistry ? image : "docker.io/" + image;
    }

    void checkHostPath(String path) {
        boolean mayEscape = List.of(path.split("/")).contains("..") && !hostPaths.contains("/");
        boolean allowed =
                hostPaths.stream().anyMatch(folder -> (path + "/").startsWith(folder.replaceAll("/$", "") + "/"));
        if (mayEscape || !allowed) {
            throw refusal("hostPaths", "it mounts " + Texts.quote(path) + " from the node");
        }
    }

    private static void requireListed(String rule, List<String> allowed, String what, String name) {
        if (!allowed.isEmpty() && allowed.stream().noneMatch(each -> name.matches(glob(each, ".*")))) {
            throw refusal(rule, what + " " + Texts.quote(name) + " is none of: " + String.join(", ", allowed));
        }
    }

    private static String glob(String rule, String star) {
        return Stream.of(rule.split("\\*", -1)).map(Pattern::quote).collect(joining(star));
    }

    static Refused refusal(String rule, String why) {
        return new Refused("the worker's policy refuses it, by the rule '" + rule + "': " + why);
    }
}
