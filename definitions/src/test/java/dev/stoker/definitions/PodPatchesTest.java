package dev.stoker.definitions;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.model.PodPatch;
import dev.stoker.definitions.patch.StrategicMerge;
import dev.stoker.definitions.yaml.YamlReader;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each case gives the fields of a patch in the defaults, those of a step's, and what the pod then has. */
class PodPatchesTest {
    private static final String MAIN =
            "name: main, env: [{name: A, value: a}, {name: S, valueFrom: {secretKeyRef: {name: s}}}]";
    private static final String SPEC = "containers: [{" + MAIN
            + "}], volumes: [{name: v, emptyDir: {}}], tolerations: [{key: own}], securityContext: {runAsUser: 185}";

    private static Map<?, ?> yaml(String fields) {
        return (Map<?, ?>)
                YamlReader.read("test", "{" + fields + "}", new Problems()).plain();
    }

    private static Map<?, ?> patched(String file, String profile) {
        PodPatch patch = Pipelines.task(Pipelines.load(file.getBytes(UTF_8), profile, Map.of()), "a")
                .pod();
        return (Map<?, ?>) StrategicMerge.apply(yaml("spec: {" + SPEC + "}"), Map.of("spec", patch.spec()))
                .get("spec");
    }

    private static Map<?, ?> layered(String defaults, String step) {
        return patched(
                "name: p\ndefaults: {pod: {spec: {%s}}}\nsteps: {a: {script: x, pod: {spec: {%s}}}}"
                        .formatted(defaults, step),
                null);
    }

    private static void assertHas(Object fields, String expected) {
        yaml(expected)
                .forEach((field, value) ->
                        assertThat(((Map<?, ?>) fields).get(field)).isEqualTo(value.equals("absent") ? null : value));
    }

    private static Object main(Map<?, ?> spec) {
        return ((List<?>) spec.get("containers")).get(0);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', emptyValue = "", textBlock = """
        envFrom: [{prefix: c}] | workingDir: /tmp | envFrom: [{prefix: c}], workingDir: /tmp
        envFrom: [{prefix: c}] | envFrom: [{prefix: o}] | envFrom: [{prefix: o}]
        workingDir: /a | workingDir: null | workingDir: absent
        `` | workingDir: ~ | workingDir: absent
        `` | workingDir: 'null' | workingDir: 'null'
        `` | env: [{name: A, valueFrom: {fieldRef: {}}}, {name: S, value: s}] | env: [{name: A, valueFrom: {fieldRef: {}}}, {name: S, value: s}]
        `` | env: [{name: A, $patch: delete}, {name: S, valueFrom: {fieldRef: {}}}] | env: [{name: S, valueFrom: {fieldRef: {}}}]
        env: [{name: S, $patch: delete}, {name: B, value: b}] | env: [{name: B, valueFrom: {fieldRef: {}}}] | env: [{name: A, value: a}, {name: B, valueFrom: {fieldRef: {}}}]
        env: [{name: B, value: b}] | env: [{$patch: replace}, {name: C, value: c}] | env: [{name: C, value: c}]
        env: null | env: [{name: C, value: c}] | env: [{name: C, value: c}]
        ports: [{containerPort: 1, name: a}] | ports: [{containerPort: 1, protocol: UDP}] | ports: [{containerPort: 1, name: a, protocol: UDP}]
        `` | ports: [{containerPort: 1}, {containerPort: 1, protocol: UDP}] | ports: [{containerPort: 1}, {containerPort: 1, protocol: UDP}]
        livenessProbe: {exec: {}, periodSeconds: 1} | livenessProbe: {grpc: {}} | livenessProbe: {grpc: {}, periodSeconds: 1}
        """)
    void ofTheStepsContainer(String defaults, String step, String expected) {
        String main = "containers: [{name: main, %s}]";
        assertHas(main(layered(main.formatted(defaults), main.formatted(step))), expected);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', emptyValue = "", textBlock = """
        `` | volumes: [{name: v, secret: {secretName: s}}] | volumes: [{name: v, secret: {secretName: s}}]
        volumes: [{name: w, nfs: {}}] | volumes: [{name: w, csi: {}}] | volumes: [{name: v, emptyDir: {}}, {name: w, csi: {}}]
        `` | volumes: [{name: v, $retainKeys: [name]}] | volumes: [{name: v}]
        volumes: [{name: w}] | volumes: [{name: w, $patch: delete}, {name: v, $patch: delete}] | volumes: []
        volumes: [{name: w}] | volumes: [] | volumes: [{name: v, emptyDir: {}}]
        volumes: [{name: w}] | $setElementOrder/volumes: [{name: w}, {name: v}] | volumes: [{name: w}, {name: v, emptyDir: {}}]
        initContainers: [{name: a}, {name: b}] | initContainers: [{name: c}, {name: b}] | initContainers: [{name: c}, {name: a}, {name: b}]
        tolerations: [{key: a}] | tolerations: [{key: b}] | tolerations: [{key: own}, {key: b}]
        `` | tolerations: [{$patch: replace}, {key: b}] | tolerations: [{key: b}]
        securityContext: {fsGroup: 1} | securityContext: null | securityContext: {runAsUser: 185}
        securityContext: {fsGroup: 1} | `securityContext: ` | securityContext: {runAsUser: 185, fsGroup: 1}
        securityContext: {fsGroup: 1} | securityContext: {$patch: delete} | securityContext: absent
        securityContext: {fsGroup: 1} | securityContext: {runAsUser: null} | securityContext: {fsGroup: 1}
        securityContext: {$patch: replace, fsGroup: 1} | securityContext: {runAsGroup: 2} | securityContext: {fsGroup: 1, runAsGroup: 2}
        """)
    void ofThePod(String defaults, String step, String expected) {
        assertHas(layered(defaults, step), expected);
    }

    @Test
    void aProfileMergesWithBothTheDefaultsAndTheStep() {
        Map<?, ?> spec = patched("""
                name: p
                defaults: {pod: {spec: {containers: [{name: main, stdin: true}]}}}
                steps: {a: {script: x, pod: {spec: {containers: [{name: main, tty: true}]}}}}
                profiles:
                  dev:
                    defaults: {pod: {spec: {containers: [{name: main, workingDir: /dev}]}}}
                    steps: {a: {pod: {spec: {containers: [{name: main, image: dev}]}}}}
                """, "dev");
        assertHas(main(spec), MAIN + ", stdin: true, tty: true, workingDir: /dev, image: dev");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
        containers: [{workingDir: /tmp}] | pod.spec.containers: each entry needs its 'name'
        containers: [{name: main, $patch: delete}] | removes the step's own container
        containers: [{name: main, resources: {$patch: remove}}] | pod.spec.containers[main].resources: $patch is delete or replace
        """)
    void aPatchThatFitsNoPodIsReported(String spec, String message) {
        assertThat(Pipelines.problems("name: p\nsteps: {a: {script: x, pod: {spec: {" + spec + "}}}}"))
                .singleElement()
                .satisfies(problem -> assertThat(problem.message()).contains(message));
    }
}
