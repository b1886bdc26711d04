package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.load.Loader;
import dev.stoker.definitions.load.Request;
import dev.stoker.definitions.load.Sources;
import dev.stoker.definitions.patch.PodSchema;
import dev.stoker.definitions.patch.StrategicMerge;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Space;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** Pod patches, held to Kubernetes' own schema and merging. {@code -Dfuzz=N} tries N times as many. */
class PodPatchesIT extends OnCluster {
    private static final int TRIES = 12 * Integer.getInteger("fuzz", 1);

    private final Random random = new Random(1);

    @Test
    void everyListOfAPodMergesAsTheApiServerSays() {
        JsonNode schemas = Json.read(Space.CLIENT.raw("/openapi/v3/api/v1"), JsonNode.class)
                .at("/components/schemas");
        Deque<String> next = new ArrayDeque<>(
                List.of("io.k8s.api.core.v1.PodSpec", "io.k8s.apimachinery.pkg.apis.meta.v1.ObjectMeta"));
        Set<String> seen = new HashSet<>(next);
        while (!next.isEmpty()) {
            String type = next.removeFirst();
            for (Map.Entry<String, JsonNode> field :
                    schemas.get(type).path("properties").properties()) {
                JsonNode schema = field.getValue();
                if (schema.path("type").asText().equals("array")) {
                    assertThat(PodSchema.merges(field.getKey()))
                            .as(type + "." + field.getKey())
                            .isEqualTo(schema.path("x-kubernetes-patch-strategy")
                                    .asText()
                                    .contains("merge"));
                    assertThat(PodSchema.mergeKey(field.getKey()))
                            .as(type + "." + field.getKey())
                            .isEqualTo(
                                    schema.path("x-kubernetes-patch-merge-key").textValue());
                }
                schema.findValuesAsText("$ref").stream()
                        .map(reference -> reference.substring(reference.lastIndexOf('/') + 1))
                        .filter(seen::add)
                        .forEach(next::add);
            }
        }
        assertThat(seen).contains("io.k8s.api.core.v1.EnvVarSource");
    }

    @Test
    void twoLayersDoToAPodWhatKubectlDoesWithEachInTurn() {
        RandomPatches patches = new RandomPatches(random, true);
        for (int i = 0; i < TRIES; i++) {
            Map<String, Object> pod = new RandomPatches(random, false).mapping("spec", null, null);
            pod.put("containers", List.of(Map.of("name", "main", "env", List.of(Map.of("name", "a", "value", "own")))));
            Map<String, Object> defaults = patches.mapping("spec", pod, null);
            Object halfway = kubectl(pod, defaults);
            Map<String, Object> step = patches.mapping("spec", halfway, defaults);
            Object ours = StrategicMerge.apply(Map.of("spec", pod), layered(defaults, step))
                    .get("spec");
            assertThat(inAnyOrder("", ours))
                    .as(Json.write(List.of(pod, defaults, step)))
                    .isEqualTo(inAnyOrder("", kubectl(halfway, step)));
        }
    }

    @Test
    void theEntriesOfTwoLayersComeInKubectlsOrder() {
        RandomPatches patches = new RandomPatches(random, false);
        for (int i = 0; i < TRIES; i++) {
            Map<String, Object> defaults = patches.mapping("spec", null, null);
            Map<String, Object> step = patches.mapping("spec", null, null);
            assertThat(layered(defaults, step).get("spec"))
                    .as(Json.write(List.of(defaults, step)))
                    .isEqualTo(kubectl(defaults, step));
        }
    }

    @Test
    void aStepKeepsWhatItDoesNotPatchAndMayChangeASource() {
        space.apply("{apiVersion: v1, kind: ConfigMap, metadata: {name: shared}, data: {SHARED: inherited}}");
        String file = """
                name: patched
                defaults:
                  image: busybox:1.36
                  env: {PLACE: fixed, GONE: here, TOKEN: {secret: absent, key: token}}
                  volumes: [{emptyDir: 1Mi, mountPath: /data}]
                  pod: {spec: {containers: [{name: main, envFrom: [{configMapRef: {name: shared}}]}]}}
                steps:
                  a:
                    script: echo "seen=$SHARED $PWD $PLACE ${GONE-unset} $TOKEN $(cat SHARED) $LATER" > "$STOKER_OUTPUT"
                    pod:
                      spec:
                        volumes: [{name: volume-0, configMap: {name: shared}}]
                        containers:
                          - name: main
                            workingDir: /data
                            env:
                              - {name: LATER, value: $(STOKER_STEP)}
                              - {name: PLACE, valueFrom: {fieldRef: {fieldPath: metadata.namespace}}}
                              - {name: GONE, $patch: delete}
                              - {name: TOKEN, value: plain}
                """;
        assertThat(step(stack.start(space, file).ends(Phase.Succeeded), "a").outputs())
                .containsEntry("seen", "inherited /data " + space.name + " unset plain inherited a");
    }

    private static Map<?, ?> layered(Object defaults, Object step) {
        String file = "name: p\ndefaults: {pod: {spec: %s}}\nsteps: {a: {script: x, pod: {spec: %s}}}"
                .formatted(Json.write(defaults), Json.write(step));
        return (Map<?, ?>) Loader.load(new Request("p.yaml", file, Sources.NONE, null, null))
                .definition()
                .pipeline()
                .steps()
                .get("a")
                .task()
                .get("pod");
    }

    private static Object kubectl(Object spec, Object patch) {
        String pod = Processes.write(
                Processes.folder("patch").resolve("pod.json"),
                Json.write(Map.of("apiVersion", "v1", "kind", "Pod", "metadata", Map.of("name", "p"), "spec", spec)));
        String change = Json.write(Map.of("spec", patch));
        List<String> command =
                List.of("kubectl", "patch", "--local", "--type=strategic", "-o=json", "-f", pod, "-p", change);
        return Json.read(Processes.run(System.getenv(), command).ok().out(), Map.class)
                .get("spec");
    }

    /** Stoker keeps the pod's own entries first. To a pod, a null or an empty list is the same as none. */
    private static Object inAnyOrder(String field, Object value) {
        if (value instanceof Map<?, ?> map) {
            Map<String, Object> sorted = new TreeMap<>();
            map.forEach((key, inner) -> sorted.put(key.toString(), inAnyOrder(key.toString(), inner)));
            sorted.values().removeIf(inner -> inner == null || inner.equals(List.of()));
            return sorted;
        }
        return value instanceof List<?> list && PodSchema.merges(field)
                ? list.stream()
                        .map(entry -> inAnyOrder("", entry))
                        .sorted(Comparator.comparing(Object::toString))
                        .toList()
                : value;
    }
}
