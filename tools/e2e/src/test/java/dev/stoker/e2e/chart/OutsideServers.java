package dev.stoker.e2e.chart;

import dev.stoker.definitions.Json;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.S3Server;
import dev.stoker.e2e.rig.Space;
import io.fabric8.kubernetes.client.LocalPortForward;
import io.fabric8.kubernetes.client.dsl.PodResource;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A Temporal that demands a client certificate, and an S3 server, in a namespace of their own. */
final class OutsideServers implements AutoCloseable {
    private static final String CERTIFICATES = """
            cd "$0"
            new() { openssl req -x509 -days 2 -nodes -newkey rsa:2048 -keyout "$1.key" -out "$1.crt" -subj "/CN=$1" "${@:2}"; }
            new ca
            for name in server client; do
              new $name -CA ca.crt -CAkey ca.key -addext basicConstraints=CA:FALSE -addext subjectAltName=DNS:$name.test
            done
            """;
    private static final String OBJECTS = """
            apiVersion: v1
            kind: Pod
            metadata: {name: servers, labels: {app: servers}}
            spec:
              terminationGracePeriodSeconds: 0
              enableServiceLinks: false
              volumes: [{name: tls, secret: {secretName: tls}}]
              containers:
                - name: temporal
                  image: temporalio/temporal:1.7.0
                  resources: {requests: {cpu: 100m}}
                  command: [temporal, server, start-dev, --headless]
                  env: [{name: HOME, value: /tmp}, {name: USER, value: temporal}]
                - name: front
                  image: apache/spark:4.3.0-python3
                  resources: {requests: {cpu: 100m}}
                  command: [python3, /tls/tls_front.py, /tls]
                  volumeMounts: [{name: tls, mountPath: /tls}]
                - name: s3
                  image: apache/spark:4.3.0-python3
                  resources: {requests: {cpu: 100m}}
                  command: [sh, -c, 'until [ -e /tmp/copied ]; do sleep 1; done; exec java "$@"', sh]
                  args: %s
            ---
            apiVersion: v1
            kind: Service
            metadata: {name: servers}
            spec: {selector: {app: servers}, ports: [{name: temporal, port: 7443}, {name: s3, port: 9000}]}
            """;

    private final Space space = new Space();
    private final Path keys = Processes.folder("keys");
    private final List<LocalPortForward> forwards = new ArrayList<>();

    void start() {
        Processes.run(System.getenv(), List.of("bash", "-ec", CERTIFICATES, keys.toString()))
                .ok();
        secret(space, "tls", "--from-file=" + keys, "--from-file=tools/e2e/src/test/services/tls_front.py");
        space.apply(OBJECTS.formatted(Json.write(S3Server.arguments("/tmp/s3proxy.jar", "http://0.0.0.0:9000", ""))));
        Kubectl.awaitReady(space, "servers");
        Kubectl.run(space, "cp", "tools/e2e/target/dependency/s3proxy.jar", "servers:/tmp/s3proxy.jar", "-c", "s3")
                .ok();
        Kubectl.run(space, "exec", "servers", "-c", "s3", "--", "touch", "/tmp/copied")
                .ok();
        Processes.eventually(
                "the S3 server", () -> pod().inContainer("s3").getLog().contains("Started"));
        S3Server.fill("http://" + forward(9000), "store", "unused", "");
    }

    /** Puts the Secrets that a release needs into its namespace, and gives the values that name them. */
    String valuesFor(Space release) {
        secret(release, "ca", "--from-file=" + keys.resolve("ca.crt"));
        secret(
                release,
                "client",
                "--from-file=tls.crt=" + keys.resolve("client.crt"),
                "--from-file=tls.key=" + keys.resolve("client.key"));
        secret(
                release,
                "s3",
                "--from-literal=AWS_ACCESS_KEY_ID=" + S3Server.ID,
                "--from-literal=AWS_SECRET_ACCESS_KEY=" + S3Server.KEY);
        return """
                temporal: {address: '%1$s:7443', tls: {serverName: server.test, caSecret: ca, clientSecret: client}}
                store: {s3: {url: 's3://store/team', region: us-east-1, endpoint: 'http://%1$s:9000', secret: s3}}
                """.formatted("servers." + space.name + ".svc");
    }

    /** The variables with which this machine reaches Temporal. */
    Map<String, String> clientEnvironment() {
        return Map.of(
                "TEMPORAL_ADDRESS", forward(7443),
                "TEMPORAL_CONFIG_FILE", "/dev/null",
                "TEMPORAL_TLS", "true",
                "TEMPORAL_TLS_SERVER_NAME", "server.test",
                "TEMPORAL_TLS_SERVER_CA_CERT_PATH", keys.resolve("ca.crt").toString(),
                "TEMPORAL_TLS_CLIENT_CERT_PATH", keys.resolve("client.crt").toString(),
                "TEMPORAL_TLS_CLIENT_KEY_PATH", keys.resolve("client.key").toString());
    }

    private static void secret(Space where, String name, String... sources) {
        List<String> command = new ArrayList<>(List.of("create", "secret", "generic", name));
        command.addAll(List.of(sources));
        Kubectl.run(where, command.toArray(String[]::new)).ok();
    }

    /** Unlike kubectl's, this forward outlasts a connection that is reset. */
    private String forward(int port) {
        LocalPortForward forward = pod().portForward(port, InetAddress.getLoopbackAddress(), Processes.freePort());
        forwards.add(forward);
        return "127.0.0.1:" + forward.getLocalPort();
    }

    private PodResource pod() {
        return Space.CLIENT.pods().inNamespace(space.name).withName("servers");
    }

    @Override
    public void close() throws IOException {
        for (LocalPortForward forward : forwards) {
            forward.close();
        }
        space.close();
    }
}
