package dev.stoker.e2e.rig;

import dev.stoker.runners.local.ProcessTree;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.http.urlconnection.UrlConnectionHttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;

/** S3Proxy, which checks each request's signature, with its buckets in a folder or in memory. */
public final class S3Server {
    public static final String ID = "test-key-id";
    public static final String KEY = "made-up-" + UUID.randomUUID();

    private S3Server() {}

    /** Starts a server with its buckets in this folder, and makes {@code s3://logs/team} the stack's store. */
    public static ProcessTree asStoreOf(Stack stack, Path buckets) throws IOException {
        Files.createDirectory(buckets.resolve("logs"));
        String endpoint = "http://127.0.0.1:" + Processes.freePort();
        Path log = stack.folder.resolve("s3.log");
        Path jar = Processes.ROOT.resolve("tools/e2e/target/dependency/s3proxy.jar");
        List<String> command = new ArrayList<>(List.of("java"));
        command.addAll(arguments(jar.toString(), endpoint, buckets.toString()));
        ProcessTree server = Processes.start(stack.env, log, log, command);
        Processes.eventually("the S3 server", () -> Processes.read(log).contains("Started"));
        stack.env.put("STOKER_STORE", "s3://logs/team");
        stack.env.put("AWS_ENDPOINT_URL", endpoint);
        stack.env.put("AWS_ACCESS_KEY_ID", ID);
        stack.env.put("AWS_SECRET_ACCESS_KEY", KEY);
        stack.env.put("AWS_EC2_METADATA_DISABLED", "true");
        return server;
    }

    /** Makes a bucket that holds one text. */
    public static void fill(String endpoint, String bucket, String key, String text) {
        try (S3Client s3 = client(endpoint)) {
            s3.createBucket(request -> request.bucket(bucket));
            s3.putObject(request -> request.bucket(bucket).key(key), RequestBody.fromString(text));
        }
    }

    private static S3Client client(String endpoint) {
        return S3Client.builder()
                .httpClient(UrlConnectionHttpClient.create())
                .endpointOverride(URI.create(endpoint))
                .forcePathStyle(true)
                .region(Region.US_EAST_1)
                .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
                .credentialsProvider(StaticCredentialsProvider.create(AwsBasicCredentials.create(ID, KEY)))
                .build();
    }

    /** The arguments of {@code java}. Hadoop needs an empty {@code folder}, since a real one cannot hold its folder markers. */
    public static List<String> arguments(String jar, String endpoint, String folder) {
        return List.of(
                "-XX:TieredStopAtLevel=1",
                "-Ds3proxy.endpoint=" + endpoint,
                "-Ds3proxy.authorization=aws-v2-or-v4",
                "-Ds3proxy.identity=" + ID,
                "-Ds3proxy.credential=" + KEY,
                "-Ds3proxy.ignore-unknown-headers=true",
                "-Djclouds.provider=" + (folder.isEmpty() ? "transient" : "filesystem-nio2"),
                "-Djclouds.identity=unused",
                "-Djclouds.credential=unused",
                "-Djclouds.filesystem.basedir=" + folder,
                "-jar",
                jar,
                "--properties",
                "/dev/null");
    }
}
