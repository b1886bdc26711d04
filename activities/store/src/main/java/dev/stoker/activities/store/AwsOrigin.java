package dev.stoker.activities.store;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import software.amazon.awssdk.regions.PartitionMetadata;
import software.amazon.awssdk.regions.Region;

/**
 * Tells apart the servers that a bucket's name can stand for when no variable gives an endpoint. Within one of Amazon's
 * partitions a name is one bucket, whichever region or profile asks for it.
 */
final class AwsOrigin {
    private AwsOrigin() {}

    static String of(Map<String, String> env) {
        String region = variable(env, "AWS_REGION", Region.US_EAST_1.id());
        String partition = PartitionMetadata.of(Region.of(region)).id();
        String home = variable(env, "HOME", System.getProperty("user.home"));
        Path config = Path.of(variable(env, "AWS_CONFIG_FILE", home + "/.aws/config"));
        return namesAnEndpoint(config)
                ? partition + " " + config + " " + variable(env, "AWS_PROFILE", "default")
                : partition;
    }

    /** A file that cannot be read may name one. */
    private static boolean namesAnEndpoint(Path config) {
        try {
            return Files.isRegularFile(config) && Files.readString(config).contains("endpoint_url");
        } catch (IOException e) {
            return true;
        }
    }

    private static String variable(Map<String, String> env, String name, String otherwise) {
        String value = env.getOrDefault(name, "");
        return value.isBlank() ? otherwise : value;
    }
}
