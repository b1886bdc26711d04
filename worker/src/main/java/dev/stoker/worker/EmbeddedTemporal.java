package dev.stoker.worker;

import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.support.ProcessIdentity;
import dev.stoker.activities.support.Threads;
import dev.stoker.workflows.Payloads;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowClientOptions;
import io.temporal.serviceclient.WorkflowServiceStubs;
import io.temporal.serviceclient.WorkflowServiceStubsOptions;
import io.temporal.testserver.TestServer;

/** A Temporal inside this process, with no port. Its runs end with the process. */
public final class EmbeddedTemporal {
    private EmbeddedTemporal() {}

    public static TemporalConnection start() {
        TestServer.InProcessTestServer server = TestServer.createServer(true);
        WorkflowServiceStubs stubs = WorkflowServiceStubs.newServiceStubs(WorkflowServiceStubsOptions.newBuilder()
                .setChannel(server.getChannel())
                .build());
        WorkflowClient client = WorkflowClient.newInstance(
                stubs,
                WorkflowClientOptions.newBuilder()
                        .setDataConverter(Payloads.converter())
                        .build());
        return new TemporalConnection(client, ProcessIdentity.current(), () -> {
            server.getChannel().shutdownNow();
            Threads.named("embedded").newThread(server::close).start();
        });
    }
}
