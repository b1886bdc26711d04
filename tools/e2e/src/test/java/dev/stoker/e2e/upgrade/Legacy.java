package dev.stoker.e2e.upgrade;

import static dev.stoker.e2e.upgrade.Upgrade.GATE;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.client.api.RunSummary;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The things that a release leaves behind. Each method leaves one, and returns what must hold after the upgrade. */
record Legacy(Upgrade upgrade) {
    private static final String FAILS_ONCE = """
            steps:
              first: {script: 'echo rows=5 >> "$STOKER_OUTPUT"'}
              second:
                needs: first
                files: [note.txt]
                args: ["${{ steps.first.outputs.rows }}"]
                script: |
                  echo "attempt $STOKER_ATTEMPT"
                  test "$STOKER_ATTEMPT" -gt 1
                  echo "seen=$1 $(cat "$STOKER_FILES/note.txt")" >> "$STOKER_OUTPUT"
            """;

    private Stack stack() {
        return upgrade.stack();
    }

    private static String output(RunStatus run, String step, String name) {
        return run.step(step).orElseThrow().outputs().get(name);
    }

    Runnable runningPod() {
        Run run = upgrade.start(upgrade.file("""
                name: running
                workspace: 16Mi
                steps:
                  slow:
                    outputs: [rows]
                    script: |
                      echo kept > "$STOKER_WORKSPACE/file"
                      echo "${STOKER_OUTPUT_MARK}rows=7$STOKER_OUTPUT_MARK"
                      %s
                  next:
                    needs: slow
                    files: [note.txt]
                    args: ["${{ steps.slow.outputs.rows }}"]
                    script: echo "seen=$1 $(cat "$STOKER_WORKSPACE/file" "$STOKER_FILES/note.txt" | xargs)" >> "$STOKER_OUTPUT"
                """.formatted(GATE)));
        String pod = upgrade.podAtGate(run, "slow");
        return () -> {
            upgrade.open(run, pod);
            RunStatus ended = run.ends(Phase.Succeeded);
            assertThat(Run.attempts(ended, "slow")).containsExactly("Succeeded");
            assertThat(output(ended, "next", "seen")).isEqualTo("7 kept shipped");
            assertThat(upgrade.logs(run, "slow").lines())
                    .endsWith("before", "after")
                    .doesNotHaveDuplicates();
        };
    }

    Runnable sparkStep() {
        Run run = upgrade.start(
                Jobs.python("4.3.0", "name: spark\nsteps: {job: {outputs: [sum], spark: {main: job.py}}}", """
                        import os, time, pyspark
                        spark = pyspark.SparkContext()
                        first = spark.range(10).sum()
                        print("before")
                        while not os.path.exists("/tmp/open"):
                            time.sleep(1)
                        with open(os.environ["STOKER_OUTPUT"], "a") as out:
                            out.write(f"sum={first + spark.range(100).sum()}\\n")
                        """));
        String pod = upgrade.podAtGate(run, "job");
        return () -> {
            upgrade.open(run, pod);
            RunStatus ended = run.ends(Phase.Succeeded);
            assertThat(Run.attempts(ended, "job")).containsExactly("Succeeded");
            assertThat(output(ended, "job", "sum")).isEqualTo("4995");
            assertThat(stack().stoker("usage", run.id(), "--csv").ok().out())
                    .contains(",job,1,driver,", ",job,1,executor");
        };
    }

    /** The session's driver has the release's agent, and the steps after the approval are this checkout's. */
    Runnable session() {
        Run run = upgrade.start(Jobs.python("4.3.0", """
                name: session
                sessions: {warm: {}}
                steps:
                  view: {spark: {session: warm, sql: create global temporary view ten as select * from range(10)}}
                  gate: {needs: view, approval: {}}
                  sql: {needs: gate, outputs: [n], spark: {session: warm, sql: select count(*) as n from global_temp.ten}}
                  python: {needs: sql, outputs: [n], spark: {session: warm, main: job.py}}
                """, """
                import os
                from pyspark.sql import SparkSession
                with open(os.environ["STOKER_OUTPUT"], "a") as out:
                    out.write(f"n={SparkSession.builder.getOrCreate().table('global_temp.ten').count()}\\n")
                """));
        run.step("gate", StepStatus::awaitsApproval);
        return () -> {
            stack().stoker("approve", run.id()).ok();
            RunStatus ended = run.ends(Phase.Succeeded);
            assertThat(ended.step("session:warm").orElseThrow().attempts()).hasSize(1);
            assertThat(List.of(output(ended, "sql", "n"), output(ended, "python", "n")))
                    .containsOnly("10");
        };
    }

    Runnable approval() {
        Run run = upgrade.start(upgrade.file("name: approval\nsteps: {gate: {approval: {timeout: 1d}}}"));
        run.step("gate", StepStatus::awaitsApproval);
        return () -> {
            stack().stoker("approve", run.id(), "--comment", "go on").ok();
            assertThat(output(run.ends(Phase.Succeeded), "gate", "comment")).isEqualTo("go on");
        };
    }

    Runnable poolSlot() {
        String yaml = "name: pooled\npools: {one: 1}\nsteps: {a: {pool: one, script: '%s'}}";
        Run holder = upgrade.start(upgrade.file(yaml.formatted(GATE)));
        String pod = upgrade.podAtGate(holder, "a");
        Run waiter = upgrade.start(upgrade.file(yaml.formatted("true")));
        waiter.waitsFor("a", "pool");
        return () -> {
            Run newcomer = stack().startFile(upgrade.space(), upgrade.file(yaml.formatted("true")));
            newcomer.waitsFor("a", "pool");
            assertThat(waiter.status().phase()).isEqualTo(Phase.Running);
            upgrade.open(holder, pod);
            assertThat(Run.attempts(holder.ends(Phase.Succeeded), "a")).containsExactly("Succeeded");
            waiter.ends(Phase.Succeeded);
            newcomer.ends(Phase.Succeeded);
        };
    }

    Runnable heldFailure() {
        Run run = upgrade.start(upgrade.file("name: held\nholdOnFailure: 1d\n" + FAILS_ONCE));
        Processes.eventually("a held run", () -> run.status().heldUntil() != null);
        return () -> reruns(run);
    }

    Runnable closedFailure() {
        Run run = upgrade.start(upgrade.file("name: failed\n" + FAILS_ONCE));
        run.ends(Phase.Failed);
        JsonNode status = upgrade.old("status", run.id(), "--json").ok().json();
        return () -> {
            assertHasAll(stack().stoker("status", run.id(), "--json").ok().json(), status);
            reruns(run);
        };
    }

    private void reruns(Run run) {
        RunStatus ended = stack().stoker("rerun", run.id(), "--json").ok().status();
        assertThat(Run.attempts(ended, "first")).containsExactly("Succeeded");
        assertThat(Run.attempts(ended, "second")).containsExactly("ExitCode", "Succeeded");
        assertThat(output(ended, "second", "seen")).isEqualTo("5 shipped");
        assertThat(upgrade.logs(run, "second").lines()).containsSubsequence("attempt 1", "attempt 2");
    }

    Runnable closedSuccess() {
        String file = upgrade.file("""
                name: done
                steps: {a: {cache: {ttl: 1d}, script: 'seq 3; echo rows=3 >> "$STOKER_OUTPUT"'}}
                """);
        Run run = upgrade.start(file);
        run.ends(Phase.Succeeded);
        List<String> usage =
                upgrade.old("usage", run.id(), "--csv").ok().out().lines().toList();
        return () -> {
            Map<String, String> storeAlone = new HashMap<>(stack().env);
            storeAlone.remove("TEMPORAL_ADDRESS");
            assertThat(Stack.stoker(storeAlone, "logs", run.id()).ok().out()).isEqualTo("a | 1\na | 2\na | 3\n");
            assertThat(Stack.stoker(storeAlone, "report", run.id(), "-o", "-")
                            .ok()
                            .out())
                    .contains("Succeeded");
            assertThat(usage).hasSize(2);
            assertThat(Stack.stoker(storeAlone, "usage", run.id(), "--csv").ok().out())
                    .contains(usage);

            StepStatus cached = stack().startFile(upgrade.space(), file)
                    .ends(Phase.Succeeded)
                    .steps()
                    .get(0);
            assertThat(cached.cached()).isTrue();
            assertThat(cached.outputs()).containsEntry("rows", "3");
            assertThat(Run.attempts(
                            stack().stoker("rerun", run.id(), "--step", "a", "--json")
                                    .ok()
                                    .status(),
                            "a"))
                    .containsExactly("Succeeded", "Succeeded");
        };
    }

    Runnable runWithNoServer() {
        Map<String, String> laptop = new HashMap<>(stack().env);
        laptop.remove("TEMPORAL_ADDRESS");
        String file = upgrade.file("name: laptop\nsteps: {a: {script: echo hello}}");
        JsonNode status = upgrade.release()
                .stoker(laptop, "run", file, "--on", "local", "--id", "laptop", "--json")
                .ok()
                .json();
        return () -> {
            assertHasAll(Stack.stoker(laptop, "status", "laptop", "--json").ok().json(), status);
            assertThat(Stack.stoker(laptop, "logs", "laptop").ok().out()).isEqualTo("a | hello\n");
        };
    }

    /** Its cron names both a day and a weekday, which dialects read differently. */
    Runnable deployedPipeline() {
        String file = upgrade.file("""
                name: deployed
                schedule: {cron: "0 0 */2 * MON", timeZone: Europe/Paris, paused: true}
                params: {who: {type: string}}
                steps:
                  a:
                    files: [note.txt, large.txt]
                    args: ["${{ params.who }}"]
                    script: cd "$STOKER_FILES"; echo "seen=$1 $(cat note.txt) $(wc -c < large.txt)" >> "$STOKER_OUTPUT"
                """);
        Processes.write(Path.of(file).resolveSibling("large.txt"), "x".repeat(1_000_000));
        String[] deploy = {"deploy", file, "-p", "who=team", "--namespace", upgrade.space().name};
        String[] times = {"backfill", "deployed", "--from", "2026-01-01", "--to", "2026-03-01", "--dry-run"};
        upgrade.old(deploy).ok();
        String before = upgrade.old(times).ok().out();
        return () -> {
            assertThat(stack().stoker("export", "deployed").ok().out()).isEqualTo(Processes.read(Path.of(file)));
            assertThat(output(stack().stoker("run", "deployed", "--json").ok().status(), "a", "seen"))
                    .isEqualTo("team shipped 1000000");
            assertThat(stack().stoker(times).ok().out()).isNotEmpty().isEqualTo(before);
            stack().stoker(deploy).ok();
            assertThat(stack().stoker(times).ok().out()).isEqualTo(before);
        };
    }

    Runnable scheduledPipeline() {
        String file = upgrade.file("""
                name: scheduled
                schedule: "@every 15s"
                steps: {a: {files: [note.txt], script: 'echo "seen=$(cat "$STOKER_FILES/note.txt")" >> "$STOKER_OUTPUT"'}}
                """);
        upgrade.old("deploy", file, "--on", "local").ok();
        return () -> {
            Instant upgraded = Instant.now();
            String id = Processes.until(
                    "a scheduled run",
                    () -> stack().runs
                            .list()
                            .filter(run -> run.id().startsWith("scheduled-")
                                    && run.startedAt().isAfter(upgraded))
                            .map(RunSummary::id)
                            .findFirst());
            stack().stoker("undeploy", "scheduled").ok();
            assertThat(output(upgrade.run(id).ends(Phase.Succeeded), "a", "seen"))
                    .isEqualTo("shipped");
        };
    }

    /** JSON may gain fields and reword messages, but must keep every other value. */
    private static void assertHasAll(JsonNode now, JsonNode before) {
        if (before.isObject()) {
            before.properties().stream()
                    .filter(field -> !field.getKey().equals("message"))
                    .forEach(field -> assertHasAll(now.path(field.getKey()), field.getValue()));
        } else if (before.isArray()) {
            assertThat(now).hasSameSizeAs(before);
            for (int i = 0; i < before.size(); i++) {
                assertHasAll(now.get(i), before.get(i));
            }
        } else {
            assertThat(now.toString()).isEqualTo(before.toString());
        }
    }
}
