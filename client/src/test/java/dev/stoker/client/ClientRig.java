package dev.stoker.client;

import static org.awaitility.Awaitility.await;

import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.store.Store;
import dev.stoker.client.api.Caller;
import dev.stoker.client.runs.RerunRequest;
import dev.stoker.client.runs.RunHandle;
import dev.stoker.client.runs.Runs;
import dev.stoker.client.runs.StartRequest;
import dev.stoker.client.runs.WorkerHost;
import dev.stoker.worker.EmbeddedTemporal;
import dev.stoker.worker.EmbeddedWorker;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ForwardingClientCall;
import io.grpc.MethodDescriptor;
import io.temporal.api.workflowservice.v1.SignalWithStartWorkflowExecutionRequest;
import io.temporal.api.workflowservice.v1.UpdateWorkflowExecutionRequest;
import io.temporal.client.WorkflowClient;
import io.temporal.serviceclient.WorkflowServiceStubs;
import io.temporal.serviceclient.WorkflowServiceStubsOptions;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** A client on an in-process Temporal, whose requests a test can watch and interfere with. */
final class ClientRig implements AutoCloseable {
    static final Caller ANN = new Caller("ann");
    static final String GATE = "name: p\nsteps: {gate: {approval: {message: Go on}}}";

    final TemporalConnection temporal = EmbeddedTemporal.start();
    final Map<String, String> env;
    final Store store;
    final StokerClient client;
    final Runs runs;

    /** The requests that the client has sent to Temporal. */
    final List<Object> requests = new CopyOnWriteArrayList<>();

    /** Runs before each update is sent, and may fail it by throwing. */
    volatile Consumer<UpdateWorkflowExecutionRequest> beforeUpdate = update -> {};

    /** Runs before each signal-with-start is sent. */
    volatile Runnable beforeSignalWithStart = () -> {};

    private final List<RunHandle> handles = new ArrayList<>();

    final WorkerHost host = new WorkerHost() {
        @Override
        public Hosted start(TemporalConnection watched) {
            EmbeddedWorker worker = EmbeddedWorker.local(env, temporal);
            return new Hosted(worker.queue(), worker::close);
        }

        @Override
        public Hosted takeOver(TemporalConnection watched, String queue) {
            throw new AssertionError("no queue of this process is orphaned");
        }
    };

    ClientRig(Path folder) {
        Path storeFolder = folder.resolve("store");
        env = Map.of("PATH", System.getenv("PATH"), "HOME", folder.toString(), "STOKER_STORE", storeFolder.toString());
        store = new Store(storeFolder);
        client = StokerClient.builder()
                .environment(env)
                .temporal(watchedConnection())
                .build();
        runs = client.runs(ANN);
    }

    private TemporalConnection watchedConnection() {
        ClientInterceptor watcher = new ClientInterceptor() {
            @Override
            public <Q, R> ClientCall<Q, R> interceptCall(
                    MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
                return new ForwardingClientCall.SimpleForwardingClientCall<>(next.newCall(method, options)) {
                    @Override
                    public void sendMessage(Q request) {
                        requests.add(request);
                        if (request instanceof UpdateWorkflowExecutionRequest update) {
                            beforeUpdate.accept(update);
                        }
                        if (request instanceof SignalWithStartWorkflowExecutionRequest) {
                            beforeSignalWithStart.run();
                        }
                        super.sendMessage(request);
                    }
                };
            }
        };
        WorkflowServiceStubs stubs = WorkflowServiceStubs.newServiceStubs(WorkflowServiceStubsOptions.newBuilder()
                .setChannel(temporal.client().getWorkflowServiceStubs().getRawChannel())
                .addGrpcClientInterceptor(watcher)
                .build());
        WorkflowClient watched =
                WorkflowClient.newInstance(stubs, temporal.client().getOptions());
        return new TemporalConnection(watched, temporal.installation(), () -> {});
    }

    /** Starts a run with the id "r", whose steps run in this process. */
    RunHandle start(StartRequest request) {
        return closedLater(runs.start(request.id("r").on("local").host(host)));
    }

    RunHandle start(String yaml) {
        return start(StartRequest.ofText(yaml));
    }

    RunHandle rerun(RerunRequest request) {
        return closedLater(runs.rerun(request.host(host)));
    }

    private RunHandle closedLater(RunHandle handle) {
        handles.add(handle);
        return handle;
    }

    RunStatus awaitStatus(Predicate<RunStatus> condition) {
        return await().atMost(Duration.ofMinutes(2)).pollDelay(Duration.ZERO).until(() -> runs.status("r"), condition);
    }

    RunStatus awaitApproval() {
        return awaitStatus(run -> run.steps().stream().anyMatch(StepStatus::awaitsApproval));
    }

    static RunStatus end(RunHandle run) {
        return run.follow(status -> {});
    }

    <T> List<T> sent(Class<T> type) {
        return requests.stream().filter(type::isInstance).map(type::cast).toList();
    }

    @Override
    public void close() {
        handles.forEach(RunHandle::close);
        client.close();
        temporal.close();
    }
}
