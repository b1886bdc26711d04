package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Result;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.worker.EmbeddedWorker;
import dev.stoker.workflows.api.RunStatus;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What a real Temporal server does with deploys and pauses. */
class DeployIT {
    private final Stack stack = new Stack();
    private final EmbeddedWorker worker = EmbeddedWorker.local(stack.env, stack.runs.temporal());
    private final String name = "orders";
    private final Path folder = Processes.folder("deploy");

    @BeforeEach
    void useTheWorker() {
        stack.env.put("STOKER_TASK_QUEUE", worker.queue());
    }

    @AfterEach
    void stop() {
        worker.close();
        stack.close();
    }

    @Test
    void aPauseOutlastsADeployAndARollbackAndRunsNameTheirVersion() {
        assertThat(deploy("one").out()).isEqualTo("Deployed " + name + "; next run at 2099-01-01T00:00:00Z\n");
        stack.exec("temporal", "schedule", "toggle", "--schedule-id", name, "--pause", "--reason", "incident")
                .ok();
        assertThat(deploy("two").err()).contains("it stays paused: incident");
        assertThat(stack.stoker("rollback", name).ok().out()).endsWith(", paused\n");
        stack.stoker("resume", name).ok();
        assertThat(deploy("one").out()).startsWith("Unchanged");
        stack.stoker("pause", name).ok();

        RunStatus run = stack.stoker("run", name, "--json").ok().status();
        stack.stoker("undeploy", name).ok();
        Processes.eventually(
                "the undeploy",
                () -> stack.client
                        .backend()
                        .calendar()
                        .deployments()
                        .history(name)
                        .orElseThrow()
                        .last()
                        .removed());

        JsonNode versions = stack.stoker("versions", name, "--json").ok().json();
        assertThat(versions.findValuesAsText("recorded")).containsExactly("true", "true", "true");
        assertThat(versions.at("/0/version").asText())
                .isEqualTo(run.version())
                .isEqualTo(versions.at("/2/version").asText());
    }

    private Result deploy(String word) {
        Processes.write(
                folder.resolve("p.yaml"),
                "name: %s\nschedule: {cron: '@daily', start: 2099-01-01}\nsteps: {a: {script: echo %s}}"
                        .formatted(name, word));
        return stack.stoker("deploy", folder.toString(), "--on", "local").ok();
    }
}
