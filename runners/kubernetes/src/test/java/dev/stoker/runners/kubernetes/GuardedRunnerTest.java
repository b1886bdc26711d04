package dev.stoker.runners.kubernetes;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.guard.GuardedRunner;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.store.Store;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.workflows.state.RunRef;
import io.fabric8.kubernetes.client.Config;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GuardedRunnerTest {
    @Test
    void anOutageIsNoAnswerAboutAWorkspace(@TempDir Path folder) throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            exchange.sendResponseHeaders(503, -1);
            exchange.close();
        });
        server.start();
        Config config = Config.empty();
        config.setMasterUrl("http://127.0.0.1:" + server.getAddress().getPort() + "/");
        try (Runner runner = GuardedRunner.of(
                new KubernetesRunner(new KubeApi(config), "jobs", new Store(folder), Policy.OPEN, () -> "own"))) {
            assertThatThrownBy(() -> runner.hasWorkspace(new RunRef("r", "key", "p", "kubernetes", "jobs")))
                    .isInstanceOf(Unavailable.class)
                    .hasMessageStartingWith("its workspace cannot be looked up");
        } finally {
            server.stop(0);
        }
    }
}
