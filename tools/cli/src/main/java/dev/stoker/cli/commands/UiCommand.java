package dev.stoker.cli.commands;

import dev.stoker.activities.Refused;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.Runs;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.pods.SparkObjects;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptStatus;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.LocalPortForward;
import java.io.IOException;
import java.net.InetAddress;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Forwards a port to the Spark UI of a running step, until it is interrupted or the driver ends.")
public final class UiCommand implements Callable<Integer> {
    private final CliContext shell;

    @Parameters(index = "0", paramLabel = "ID", description = "The run.")
    String id;

    @Parameters(index = "1", paramLabel = "STEP", description = "A Spark step, or a session as session:NAME.")
    String step;

    @Option(names = "--port", description = "The port on 127.0.0.1. The default is 4040, and 0 picks a free one.")
    int port = SparkObjects.UI_PORT;

    @Mixin
    ClusterOptions cluster;

    public UiCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() throws IOException {
        RunStatus run;
        try (Runs runs = Runs.open(shell)) {
            run = runs.status(id);
        }
        StepStatus chosen = run.step(step)
                .orElseThrow(() -> Exit.usage("the run has no step " + Texts.quote(step) + "; "
                        + Texts.suggest(
                                step, run.parts().stream().map(StepStatus::name).toList())));
        if (run.namespace() == null) {
            throw Exit.usage("a local step has Spark's UI off; set spark.ui.enabled in its conf, and open port 4040");
        }
        String name = chosen.attempts().stream()
                .filter(attempt -> !attempt.phase().ended())
                .map(AttemptStatus::pod)
                .findFirst()
                .orElseThrow(() -> Exit.usage(
                        "step '" + step + "' is not running; for one that has ended, use: stoker history " + id));
        try (KubeApi api = new KubeApi(cluster.require(shell).config())) {
            forward(
                    api,
                    () -> api.call(client -> client.pods()
                            .inNamespace(run.namespace())
                            .withName(name)
                            .get()));
        }
        return Exit.OK;
    }

    private void forward(KubeApi api, Supplier<@Nullable Pod> driver) throws IOException {
        Pod pod = driver.get();
        if (pod == null || !Pods.isRunning(pod)) {
            throw new Refused("the pod of step '" + step + "' is not running on this cluster");
        } else if (!Labels.has(pod, Role.DRIVER)) {
            throw Exit.usage(
                    "step '" + step + "' has no driver of its own; for a step of a session, name session:NAME");
        }
        CompletableFuture<Void> interrupted = shell.interrupts().expect();
        try (LocalPortForward forward = api.client()
                .pods()
                .resource(pod)
                .portForward(SparkObjects.UI_PORT, InetAddress.getLoopbackAddress(), Ports.checkFree(port, "--port"))) {
            shell.print("http://127.0.0.1:" + forward.getLocalPort());
            while (pod != null && Pods.isRunning(pod) && !interrupted.isDone()) {
                interrupted.copy().completeOnTimeout(null, 3, TimeUnit.SECONDS).join();
                pod = driver.get();
            }
        }
        if (!interrupted.isDone()) {
            shell.note("The driver has ended. To see it again: stoker history " + id);
        }
    }
}
