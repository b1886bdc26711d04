package dev.stoker.worker.doctor;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.kubeapi.KubeContext;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.mockwebserver.MockWebServer;
import io.fabric8.mockwebserver.http.Dispatcher;
import io.fabric8.mockwebserver.http.MockResponse;
import io.fabric8.mockwebserver.http.RecordedRequest;
import java.net.InetAddress;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class KubernetesChecksTest {
    /** An API server that has no objects, and allows everything but exec. */
    private static final class WithoutExec extends Dispatcher {
        @Override
        public MockResponse dispatch(RecordedRequest request) {
            if (request.getPath().startsWith("/version")) {
                return new MockResponse()
                        .setResponseCode(200)
                        .setBody("{\"gitVersion\": \"v1.30.0\", \"buildDate\": \"2024-04-17T00:00:00Z\"}");
            }
            if (request.getPath().endsWith("accessreviews")) {
                String review = request.getUtf8Body();
                String status = "{\"status\": {\"allowed\": " + !review.contains("\"exec\"") + "}, ";
                return new MockResponse().setResponseCode(200).setBody(status + review.substring(1));
            }
            return new MockResponse().setResponseCode(404);
        }
    }

    @Test
    void itNamesTheRightsThatAWorkerLacks() throws Exception {
        try (MockWebServer server = new MockWebServer()) {
            server.setDispatcher(new WithoutExec());
            server.start(InetAddress.getLoopbackAddress(), 0);
            Config config = Config.empty();
            config.setMasterUrl("http://127.0.0.1:" + server.getPort());

            assertThat(KubernetesChecks.of(Optional.of(new KubeContext(config, "jobs"))))
                    .extracting(Check::detail)
                    .contains("this user may not create pods/exec, get pods/exec");
        }
    }
}
