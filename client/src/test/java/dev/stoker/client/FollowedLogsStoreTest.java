package dev.stoker.client;

import static dev.stoker.client.ClientRig.ANN;
import static dev.stoker.client.ClientRig.GATE;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.Leftover;
import dev.stoker.activities.Observer;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Watch;
import dev.stoker.client.logs.LogReader;
import dev.stoker.client.logs.LogRequest;
import dev.stoker.client.runs.StartRequest;
import dev.stoker.worker.StokerWorker;
import dev.stoker.worker.WorkerSettings;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(300)
class FollowedLogsStoreTest {
    /** Puts runs in the namespace "jobs". The test's pipeline has no step that it would have to run. */
    private static final class NamespacedRunner implements Runner {
        @Override
        public String name() {
            return RunOptions.KUBERNETES;
        }

        @Override
        public String namespace(@Nullable String asked) {
            return "jobs";
        }

        @Override
        public Watch run(AttemptSpec spec, Observer observer) {
            throw new AssertionError("an approval has no attempt");
        }

        @Override
        public CompletableFuture<Void> remove(Removal removal) {
            return CompletableFuture.completedFuture(null);
        }

        @Override
        public CompletableFuture<Void> close(RunRef run, @Nullable Instant keepWorkspaceUntil) {
            return CompletableFuture.completedFuture(null);
        }

        @Override
        public List<Leftover> leftovers() {
            return List.of();
        }

        @Override
        public void close() {}
    }

    @Test
    void aFollowThatBeginsBeforeTheRunHasLoadedReadsTheStoreOfItsNamespace(@TempDir Path folder) throws IOException {
        Path noCluster = Files.createFile(folder.resolve("kubeconfig"));
        try (ClientRig rig = new ClientRig(folder);
                StokerClient client = StokerClient.builder()
                        .environment(rig.env)
                        .environment(Map.of("KUBECONFIG", noCluster.toString()))
                        .storeAddress("kubernetes://other")
                        .temporal(rig.temporal)
                        .build()) {
            String id = client.runs(ANN).start(StartRequest.ofText(GATE)).id();
            // The test ends as the store is chosen, since no cluster is there to serve it.
            LogRequest request = LogRequest.ofRun(id).follow(true).liveLogs(store -> {
                throw new IllegalStateException("chose " + store);
            });
            LogReader reader = client.logs(ANN).open(request);

            StokerWorker worker = new StokerWorker(
                    rig.temporal,
                    PipelineWorkflow.TASK_QUEUE,
                    List.of(new NamespacedRunner()),
                    WorkerSettings.fromEnvironment(rig.env));
            try (worker) {
                assertThatThrownBy(() -> reader.read(line -> {})).hasMessage("chose kubernetes://jobs");
            }
        }
    }
}
