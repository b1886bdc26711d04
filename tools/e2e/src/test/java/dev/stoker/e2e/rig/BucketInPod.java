package dev.stoker.e2e.rig;

import dev.stoker.definitions.Json;
import dev.stoker.runners.local.ProcessTree;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** S3Proxy in a pod. This machine reaches it by a forwarded port, and pods by another address, as with a store in a cluster. */
public final class BucketInPod implements AutoCloseable {
    public final Space space = new Space();
    public final String pod;
    public final String podEndpoint;
    /** The variables that make it a worker's store. */
    public final Map<String, String> env;

    private final Run server;
    private final ProcessTree forward;

    /** @param folder where the server keeps its buckets, or empty for its memory */
    public BucketInPod(Stack stack, String folder, String... javaOptions) throws IOException {
        List<String> arguments =
                new ArrayList<>(S3Server.arguments("/stoker/files/s3proxy.jar", "http://0.0.0.0:9000", folder));
        arguments.addAll(arguments.indexOf("-jar"), List.of(javaOptions));
        String file = stack.file("""
                name: server
                steps:
                  s3: {image: 'eclipse-temurin:17-jre', files: [s3proxy.jar], command: [java], args: %s}
                """.formatted(Json.write(arguments)));
        Jobs.link(file, "s3proxy.jar");
        server = stack.startFile(space, file);
        pod = server.podThatPrinted("s3", 1, "Started");
        podEndpoint = "http://" + space.pod(pod).orElseThrow().getStatus().getPodIP() + ":9000";
        int port = Processes.freePort();
        forward = space.forward(pod, port, 9000);
        String endpoint = "http://127.0.0.1:" + port;
        S3Server.fill(endpoint, "logs", "other.txt", "not an artifact");
        env = Map.of(
                "STOKER_STORE",
                "s3://logs/team",
                "AWS_ENDPOINT_URL",
                endpoint,
                "STOKER_POD_S3_ENDPOINT",
                podEndpoint,
                "AWS_ACCESS_KEY_ID",
                S3Server.ID,
                "AWS_SECRET_ACCESS_KEY",
                S3Server.KEY,
                "AWS_EC2_METADATA_DISABLED",
                "true");
    }

    @Override
    public void close() {
        forward.close();
        server.stack().stoker("cancel", server.id(), "--wait").ok();
        space.close();
    }
}
