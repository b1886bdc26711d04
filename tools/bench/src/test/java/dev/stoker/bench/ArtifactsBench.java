package dev.stoker.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.BucketInPod;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.S3Server;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.runners.local.ProcessTree;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.DoubleSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Configuration;
import software.amazon.awssdk.services.s3.presigner.S3Presigner;

/**
 * One large file from node1 to node2, as an artifact and by a plain copy through the same store. Each clock runs from the
 * moment that the first pod has the file until the second, which is made meanwhile, has it.
 */
class ArtifactsBench {
    private static final int MEBIBYTES = Integer.getInteger("mebibytes", 1024);
    private static final String IMAGE = "eclipse-temurin:17-jre";

    /** One request, sent by the kernel from the file. */
    private static final String PUT = """
            import http.client, os, sys, urllib.parse
            url = urllib.parse.urlsplit(sys.argv[1])
            call = http.client.HTTPConnection(url.netloc)
            call.request("PUT", f"{url.path}?{url.query}", headers={"Content-Length": os.path.getsize("/data/file")})
            call.sock.sendfile(open("/data/file", "rb"))
            sys.exit(call.getresponse().status != 200)
            """;

    private static final String GET = """
            import shutil, sys, urllib.request
            shutil.copyfileobj(urllib.request.urlopen(sys.argv[1]), open("/data/file", "wb"), 1 << 20)
            """;

    @AutoClose
    final Space space = new Space();

    @AutoClose
    final Stack stack = new Stack();

    @Test
    void folder() {
        String file = stack.folder.resolve("plain").toString();
        compare(
                stack,
                "a folder",
                "kubectl exec with cat",
                () -> shell("kubectl exec -n $0 from -- cat /data/file > $1", file),
                () -> shell("kubectl exec -n $0 -i to -- sh -c 'cat > /data/file' < $1", file));
        Figures.print(
                "two copies on the worker's own disk: %.1f s",
                Figures.seconds(() -> shell("cp $1 $1.1 && cp $1.1 $1.2", file)));
        shell("rm $1 $1.1 $1.2", file);
    }

    @Test
    void s3() throws IOException {
        stack.worker(space.name);
        try (BucketInPod bucket = new BucketInPod(stack, "/tmp", "-XX:TieredStopAtLevel=4");
                Stack other = new Stack();
                S3Presigner signer = S3Presigner.builder()
                        .region(Region.US_EAST_1)
                        .endpointOverride(URI.create(bucket.podEndpoint))
                        .serviceConfiguration(S3Configuration.builder()
                                .pathStyleAccessEnabled(true)
                                .build())
                        .credentialsProvider(
                                StaticCredentialsProvider.create(AwsBasicCredentials.create(S3Server.ID, S3Server.KEY)))
                        .build()) {
            other.env.putAll(bucket.env);
            other.env.put("XDG_CACHE_HOME", other.folder.toString());
            Duration valid = Duration.ofHours(6);
            String put = signer.presignPutObject(sign -> sign.signatureDuration(valid)
                            .putObjectRequest(object -> object.bucket("logs").key("plain")))
                    .url()
                    .toString();
            String get = signer.presignGetObject(sign -> sign.signatureDuration(valid)
                            .getObjectRequest(object -> object.bucket("logs").key("plain")))
                    .url()
                    .toString();
            compare(
                    other,
                    "S3",
                    "one PUT and one GET",
                    () -> inPod("from", "python3", "-c", PUT, put),
                    () -> inPod("to", "python3", "-c", GET, get));
        }
    }

    private void compare(Stack on, String store, String plainly, Runnable up, Runnable down) {
        on.env.put("STOKER_JAVA_OPTS", System.getenv().getOrDefault("STOKER_JAVA_OPTS", "-Xmx128m"));
        ProcessTree worker = on.worker(space.name);
        Figures.print("warm-up with 256 MiB: %.1f s", asArtifact(on, 256));
        Figures.print("an artifact of 1 MiB: %.1f s", asArtifact(on, 1));
        long before = peakMebibytes(worker);
        startPod("from", "node1");
        inPod("from", "sh", "-c", "head -c " + MEBIBYTES + "M /dev/urandom > /data/file");

        Map<String, DoubleSupplier> contenders = new LinkedHashMap<>();
        contenders.put(plainly, () -> plainCopy(up, down));
        contenders.put("an artifact", () -> asArtifact(on, MEBIBYTES));
        Figures.compare(MEBIBYTES + " MiB through " + store, contenders);
        Figures.print(
                "the worker's peak memory: %d MiB after the warm-up, and %d MiB at the end",
                before, peakMebibytes(worker));
        Figures.print(
                "load average: %s", Processes.read(Path.of("/proc/loadavg")).strip());
    }

    private double plainCopy(Runnable up, Runnable down) {
        double sending = Figures.seconds(up);
        double starting = Figures.seconds(() -> startPod("to", "node2"));
        double fetching = Figures.seconds(down);
        assertThat(inPod("to", "stat", "-c", "%s", "/data/file").strip())
                .isEqualTo(String.valueOf((long) MEBIBYTES << 20));
        shell("kubectl delete pod -n $0 --grace-period 1 $1", "to");
        Figures.print("  %.1f s up, %.1f s for the pod, %.1f s down", sending, starting, fetching);
        return sending + starting + fetching;
    }

    private double asArtifact(Stack on, int mebibytes) {
        RunStatus run = on.start(space, """
                name: pass
                defaults: {image: '%s', resources: {memory: 256Mi}}
                steps:
                  from:
                    nodeSelector: {kubernetes.io/hostname: node1}
                    artifacts: [file]
                    script: head -c %dM /dev/urandom > "$STOKER_ARTIFACTS/file"; date +at=%%s.%%N > "$STOKER_OUTPUT"
                  to:
                    needs: from
                    nodeSelector: {kubernetes.io/hostname: node2}
                    inputs: {file: from/file}
                    script: date +at=%%s.%%N > "$STOKER_OUTPUT"; stat -c size=%%s "$STOKER_INPUTS/file" >> "$STOKER_OUTPUT"
                """.formatted(IMAGE, mebibytes)).ends(Phase.Succeeded);
        StepStatus from = run.step("from").orElseThrow();
        StepStatus to = run.step("to").orElseThrow();
        assertThat(List.of(from, to)).allMatch(step -> step.attempts().size() == 1);
        assertThat(to.outputs()).containsEntry("size", String.valueOf((long) mebibytes << 20));
        Store store = Store.fromEnvironment(on.env);
        try {
            new ArtifactStore(store).delete(store.layout().artifacts());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        double began = Double.parseDouble(from.outputs().get("at"));
        double saved = from.endedAt().toEpochMilli() / 1e3;
        double ended = Double.parseDouble(to.outputs().get("at"));
        Figures.print("  %.1f s up, %.1f s for the pod and down", saved - began, ended - saved);
        return ended - began;
    }

    private void startPod(String name, String node) {
        space.apply("""
                apiVersion: v1
                kind: Pod
                metadata: {name: %s}
                spec:
                  nodeSelector: {kubernetes.io/hostname: %s}
                  volumes: [{name: data, emptyDir: {}}]
                  containers:
                    - {name: main, image: '%s', command: [sleep, 1d], resources: {limits: {memory: 256Mi}}, volumeMounts: [{name: data, mountPath: /data}]}
                """.formatted(name, node, IMAGE));
        Space.CLIENT.pods().inNamespace(space.name).withName(name).waitUntilReady(10, TimeUnit.MINUTES);
    }

    private String inPod(String pod, String... command) {
        return stack.exec(Stream.concat(Stream.of("kubectl", "exec", "-n", space.name, pod, "--"), Stream.of(command))
                        .toArray(String[]::new))
                .ok()
                .out();
    }

    private void shell(String script, String argument) {
        stack.exec("sh", "-c", script, space.name, argument).ok();
    }

    private static long peakMebibytes(ProcessTree process) {
        String status = Processes.read(Path.of("/proc/" + process.process().pid() + "/status"));
        return Long.parseLong(status.replaceFirst("(?s).*VmHWM:\\s*(\\d+).*", "$1")) >> 10;
    }
}
