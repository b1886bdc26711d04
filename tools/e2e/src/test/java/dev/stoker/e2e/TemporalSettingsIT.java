package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.e2e.rig.Processes;
import io.grpc.Metadata;
import io.grpc.Server;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.ServerInterceptors;
import io.grpc.Status;
import io.grpc.TlsServerCredentials;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import io.temporal.api.enums.v1.WorkflowExecutionStatus;
import io.temporal.api.workflowservice.v1.DescribeNamespaceRequest;
import io.temporal.api.workflowservice.v1.DescribeNamespaceResponse;
import io.temporal.api.workflowservice.v1.GetSystemInfoRequest;
import io.temporal.api.workflowservice.v1.GetSystemInfoResponse;
import io.temporal.api.workflowservice.v1.ListWorkflowExecutionsRequest;
import io.temporal.api.workflowservice.v1.ListWorkflowExecutionsResponse;
import io.temporal.api.workflowservice.v1.WorkflowServiceGrpc;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The development server has no TLS and no keys, so a stand-in that demands both answers the calls of {@code list}. */
class TemporalSettingsIT {
    private static final class Service extends WorkflowServiceGrpc.WorkflowServiceImplBase
            implements ServerInterceptor {
        @Override
        public <Q, A> ServerCall.Listener<Q> interceptCall(
                ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
            if ("Bearer made-up"
                    .equals(headers.get(Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER)))) {
                return next.startCall(call, headers);
            }
            call.close(Status.UNAUTHENTICATED.withDescription("wrong key"), new Metadata());
            return new ServerCall.Listener<>() {};
        }

        @Override
        public void getSystemInfo(GetSystemInfoRequest request, StreamObserver<GetSystemInfoResponse> answer) {
            answer.onNext(GetSystemInfoResponse.getDefaultInstance());
            answer.onCompleted();
        }

        @Override
        public void describeNamespace(
                DescribeNamespaceRequest request, StreamObserver<DescribeNamespaceResponse> answer) {
            answer.onNext(DescribeNamespaceResponse.getDefaultInstance());
            answer.onCompleted();
        }

        @Override
        public void listWorkflowExecutions(
                ListWorkflowExecutionsRequest request, StreamObserver<ListWorkflowExecutionsResponse> answer) {
            ListWorkflowExecutionsResponse.Builder list = ListWorkflowExecutionsResponse.newBuilder();
            list.addExecutionsBuilder()
                    .setStatus(WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_COMPLETED)
                    .getExecutionBuilder()
                    .setWorkflowId("run-in-" + request.getNamespace());
            answer.onNext(list.build());
            answer.onCompleted();
        }
    }

    @Test
    void aProfileGivesTlsAndAVariableTheKey() throws IOException {
        Path folder = Processes.folder("tls");
        File certificate = folder.resolve("cert.pem").toFile();
        File key = folder.resolve("key.pem").toFile();
        Processes.run(
                        System.getenv(),
                        List.of(
                                "openssl",
                                "req",
                                "-x509",
                                "-newkey",
                                "rsa:2048",
                                "-nodes",
                                "-subj",
                                "/CN=test",
                                "-addext",
                                "subjectAltName=IP:127.0.0.1",
                                "-keyout",
                                key.getPath(),
                                "-out",
                                certificate.getPath()))
                .ok();
        Service service = new Service();
        Server server = NettyServerBuilder.forAddress(
                        new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                        TlsServerCredentials.create(certificate, key))
                .addService(ServerInterceptors.intercept(service, service))
                .build()
                .start();
        try {
            Map<String, String> env = new HashMap<>(System.getenv());
            env.keySet().removeIf(name -> name.startsWith("TEMPORAL_"));
            env.put("TEMPORAL_PROFILE", "secure");
            env.put(
                    "TEMPORAL_CONFIG_FILE",
                    Processes.write(
                            folder.resolve("temporal.toml"),
                            "[profile.secure]\naddress = '127.0.0.1:%d'\nnamespace = 'data'\n[profile.secure.tls]\nserver_ca_cert_path = '%s'\n"
                                    .formatted(server.getPort(), certificate)));
            assertThat(Processes.run(env, List.of(Processes.STOKER, "list"))
                            .exits(3)
                            .err())
                    .contains("wrong key");
            env.put("TEMPORAL_API_KEY", "made-up");
            assertThat(Processes.run(env, List.of(Processes.STOKER, "list"))
                            .ok()
                            .out())
                    .contains("run-in-data");
        } finally {
            server.shutdownNow();
        }
    }
}
