package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Result;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import io.fabric8.kubernetes.api.model.Pod;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a container step is given, and what is left of it. */
class ContainersIT extends OnCluster {
    @ParameterizedTest
    @ValueSource(strings = {"kubernetes", "local"})
    void textArrivesByteForByte(String on) {
        String hex = "'for a in \"$@\"; do printf %s \"$a\" | od -An -v -tx1 | tr -d \" \\n\"; printf .; done'";
        String file = stack.file(BUSYBOX + """
                name: text
                params: {text: {}}
                steps:
                  args:
                    env: {HEX: %1$s}
                    script: echo "got=$(sh -c "$HEX" - "$@")" >> "$STOKER_OUTPUT"
                    args: %2$s
                  env:
                    env: {HEX: %1$s, TEXT: "${{ params.text }}"}
                    command: [sh, -c, 'echo "got=$(sh -c "$HEX" - "$TEXT")" >> "$STOKER_OUTPUT"']
                """.formatted(hex, Jobs.awkwardArguments()));
        String text = String.join("", Jobs.AWKWARD);
        RunStatus run = stack.exec(
                        "env",
                        "LC_ALL=C",
                        Processes.STOKER,
                        "run",
                        file,
                        "--json",
                        "--on",
                        on,
                        "-n",
                        space.name,
                        "-p",
                        "text=" + text)
                .ok()
                .status();
        assertThat(step(run, "args").outputs()).containsEntry("got", Jobs.awkwardBytes());
        assertThat(step(run, "env").outputs())
                .containsEntry("got", Jobs.awkwardBytes().replace(".", "") + ".");
    }

    @ParameterizedTest
    @ValueSource(strings = {"kubernetes", "local"})
    void outputsPassWholeOrFail(String on) {
        RunStatus run = stack.stoker(
                        "run", stack.file(BUSYBOX + """
                name: outputs
                x-print: &print 'printf "%sv=" "$STOKER_OUTPUT_MARK"; head -c "$1" /dev/zero | tr "\\0" x; echo "$STOKER_OUTPUT_MARK"'
                x-write: &write '{ printf v=; head -c "$1" /dev/zero | tr "\\0" x; } > "$STOKER_OUTPUT"'
                steps:
                  printed: {script: *print, args: [262144], outputs: [v]}
                  over: {script: *print, args: [262145], outputs: [v]}
                  file: {script: *write, args: [4093]}
                  cut: {script: *write, args: [5000]}
                  reader: {needs: printed, command: [test, "${{ size(steps.printed.outputs.v) }}", "=", "262144"]}
                """), "--json", "--quiet", "--on", on, "-n", space.name)
                .exits(1)
                .status();
        assertThat(step(run, "reader").phase()).isEqualTo(Phase.Succeeded);
        assertThat(step(run, "file").outputs().get("v")).hasSize(4093);
        assertThat(List.of(step(run, "over"), step(run, "cut")))
                .allMatch(step ->
                        step.cause() == Cause.BadOutput && step.message().contains("size limit"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"kubernetes", "local"})
    void theWholeLanguageWorksOnBothRunners(String on) {
        String file = stack.file(BUSYBOX + """
                name: language
                params: {day: {type: date, default: 2026-03-01}}
                pools: {%s: 1}
                profiles: {loud: {defaults: {env: {VOICE: loud}}}}
                steps:
                  cached: {cache: {key: '%1$s'}, pool: %1$s, files: [data.txt], script: 'echo "text=$(cat "$STOKER_FILES/data.txt") $VOICE" >> "$STOKER_OUTPUT"'}
                  flaky: {script: exit 1, continueOnFailure: true}
                  handler: {needs: flaky, if: steps.flaky.phase == 'Failed', script: 'true'}
                  never: {if: params.day < '2026-01-01', script: exit 1}
                  none: {forEach: [], script: exit 1}
                  inner:
                    needs: [cached, none]
                    forEach: {matrix: {back: [1, 2]}}
                    pipeline: {file: inner.yaml, params: {day: "${{ addDays(params.day, -int(item.back)) }}"}}
                outputs: {days: "${{ steps.inner.outputs.day }}", text: "${{ steps.cached.outputs.text }}"}
                """.formatted(space.name));
        Processes.write(Path.of(file).resolveSibling("data.txt"), "shipped");
        Processes.write(Path.of(file).resolveSibling("inner.yaml"), BUSYBOX + """
                name: inner
                params: {day: {type: date}}
                steps: {say: {env: {DAY: "${{ formatDate(params.day, 'dd/MM') }}"}, script: 'echo "day=$DAY" >> "$STOKER_OUTPUT"'}}
                outputs: {day: "${{ steps.say.outputs.day }}"}
                """);
        String[] args = {"run", file, "--json", "--profile", "loud", "--on", on, "-n", space.name};
        RunStatus first = stack.stoker(args).ok().status();
        assertThat(first.outputs()).containsOnly(entry("days", "[\"28/02\",\"27/02\"]"), entry("text", "shipped loud"));
        assertThat(first.steps())
                .filteredOn(step -> step.phase() != Phase.Succeeded)
                .map(step -> step.name() + " " + step.phase())
                .containsExactly("flaky Failed", "never Skipped");
        RunStatus second = stack.stoker(args).ok().status();
        assertThat(step(second, "cached"))
                .matches(step -> step.cached() && step.attempts().isEmpty());
        assertThat(second.outputs()).isEqualTo(first.outputs());
        assertThat(space.objects()).isEmpty();
        if (on.equals("kubernetes")) {
            new Run(stack, space, second.id()).replays("language");
        }
    }

    @Test
    void aSecretsValueStaysOutOfSpecsAndHistory() {
        String value = "marker-" + UUID.randomUUID();
        space.apply("{apiVersion: v1, kind: Secret, metadata: {name: warehouse}, stringData: {token: " + value + "}}");
        Map<String, Pod> pods = space.record();
        Run run = start(
                "name: secret\nsteps: {a: {env: {TOKEN: {secret: warehouse, key: token}}, script: 'echo \"$TOKEN\"; exit 1'}}");
        RunStatus ended = run.ends(Phase.Failed);
        assertThat(run.log("a", 1)).contains(value);
        String history = stack.runs
                .temporal()
                .client()
                .fetchHistory(run.id())
                .getHistory()
                .toString();
        assertThat(history).contains("warehouse");
        assertThat(List.of(
                        history,
                        pods.toString(),
                        Json.write(ended),
                        Processes.read(stack.folder.resolve("worker-0.log"))))
                .noneMatch(text -> text.contains(value));
        assertThat(space.objects()).containsExactly("Secret/warehouse");
    }

    @Test
    void podFieldsAndLongNamesReachThePod() {
        Map<String, Pod> pods = space.record();
        space.apply("{apiVersion: v1, kind: ServiceAccount, metadata: {name: jobs}}");
        String stem = "9_Long".repeat(13);
        stack.start(space, """
                name: fields
                defaults:
                  image: busybox:1.36
                  script: touch /scratch/x
                  serviceAccount: jobs
                  nodeSelector: {kubernetes.io/os: linux}
                  tolerations: [{key: spot, operator: Exists}]
                  volumes: [{emptyDir: 10Mi, mountPath: /scratch}]
                  resources: {cpu: 0.1, memory: 512m}
                steps: {%1$sa: {}, %1$sb: {}, a_b: {}, a-b: {}}
                """.formatted(stem), "--id", "Run: 2026-01-01T00:00:00Z/" + space.name)
                .ends(Phase.Succeeded);
        assertThat(pods.values())
                .map(pod -> pod.getMetadata().getAnnotations().get("stoker.dev/step"))
                .containsExactlyInAnyOrder(stem + "a", stem + "b", "a_b", "a-b");
        assertThat(pods.values()).map(Pod::getSpec).allSatisfy(spec -> {
            assertThat(spec.getServiceAccountName()).isEqualTo("jobs");
            assertThat(spec.getNodeSelector()).containsKey("kubernetes.io/os");
            assertThat(spec.getTolerations()).anyMatch(taint -> taint.getKey().equals("spot"));
            assertThat(spec.getInitContainers()).isEmpty();
            assertThat(spec.getContainers())
                    .singleElement()
                    .satisfies(
                            main -> assertThat(main.getResources().getLimits().get("memory"))
                                    .hasToString("512Mi"));
        });
    }

    @Test
    void aContainerStepMeetsARestrictedNamespace() {
        try (Space restricted = new Space(Map.of("pod-security.kubernetes.io/enforce", "restricted"))) {
            RunStatus run = stack.start(
                            restricted,
                            BUSYBOX + "name: user\nsteps: {a: {script: 'echo \"id=$(id -u)\" > \"$STOKER_OUTPUT\"'}}")
                    .ends(Phase.Succeeded);
            assertThat(step(run, "a").outputs()).containsEntry("id", "185");
        }
    }

    @Test
    void cancelStopsPodsAndRunsFinally() {
        Run run = start("""
                name: cancelled
                workspace: 10Mi
                steps:
                  a: {script: echo ready; sleep 600}
                  b: {needs: a, script: 'true'}
                finally:
                  tell: {env: {PHASE: "${{ run.phase }}"}, script: 'echo "phase=$PHASE" > "$STOKER_OUTPUT"'}
                """);
        run.podThatPrinted("a", 1, "ready");
        CompletableFuture<Result> followed = CompletableFuture.supplyAsync(() -> stack.exec(
                "env", "STOKER_STORE=" + Processes.folder("elsewhere"), Processes.STOKER, "logs", run.id(), "a"));
        assertThat(followed.join().ok().out())
                .as("the log of a running pod, from a machine without the store")
                .isEqualTo("a | ready\n");
        stack.stoker("cancel", run.id()).ok();
        RunStatus ended =
                stack.stoker("status", run.id(), "--watch", "--json").exits(1).status();
        assertThat(ended.phase()).isEqualTo(Phase.Cancelled);
        assertThat(ended.steps())
                .map(StepStatus::phase)
                .containsExactly(Phase.Cancelled, Phase.Skipped, Phase.Succeeded);
        assertThat(step(ended, "tell").outputs()).containsEntry("phase", "Cancelled");
        assertThat(space.objects()).isEmpty();
        run.replays("cancelled");
    }

    @Test
    void keptObjectsGoWhenTheirTimeIsUpAndTheUsersStay() {
        space.apply(
                "{apiVersion: v1, kind: PersistentVolumeClaim, metadata: {name: mine}, spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 1Mi}}}}");
        RunStatus run = start("""
                name: kept
                keepFailedPods: 40s
                workspace: {size: 10Mi, keepOnFailure: 0s}
                steps: {a: {script: exit 1, retry: {attempts: 2, delay: 0s}, volumes: [{claim: mine, mountPath: /mine}]}}
                """).ends(Phase.Failed);
        assertThat(space.pods())
                .map(pod -> pod.getMetadata().getName())
                .containsExactly(step(run, "a").attempts().get(1).pod());
        Processes.eventually("the sweeper", () -> space.objects().equals(List.of("PersistentVolumeClaim/mine")));
    }
}
