package dev.stoker.definitions.run;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.model.S3;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.Task;
import java.util.LinkedHashMap;
import java.util.Map;

/** Writes {@code spark.s3} out as the variables, annotations and settings that it stands for. */
final class S3Access {
    private static final String S3A = "spark.hadoop.fs.s3a.";

    private S3Access() {}

    /** {@code fields} are the filled fields from which {@code task} was bound. */
    static Map<Object, Object> expand(Map<?, ?> fields, Task task, S3 s3) {
        Map<String, Object> env = new LinkedHashMap<>();
        Map<String, Object> conf = new LinkedHashMap<>();
        if (s3.secret() != null) {
            env.put("AWS_ACCESS_KEY_ID", Map.of("secret", s3.secret(), "key", s3.idKey()));
            env.put("AWS_SECRET_ACCESS_KEY", Map.of("secret", s3.secret(), "key", s3.secretKey()));
        } else if (!task.requireSpark().conf().containsKey(S3A + "aws.credentials.provider")) {
            // Hadoop's own chain does not read a service account's web identity token.
            boolean usesAwsSdkV1 = task.requireSpark()
                    .askedVersion(task.image())
                    .orElse(Spark.DEFAULT_VERSION)
                    .startsWith("3.");
            conf.put(
                    S3A + "aws.credentials.provider",
                    usesAwsSdkV1
                            ? "com.amazonaws.auth.DefaultAWSCredentialsProviderChain"
                            : "software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider");
        }
        if (s3.endpoint() != null) {
            conf.put(S3A + "endpoint", s3.endpoint());
        }
        if (s3.region() != null) {
            conf.put(S3A + "endpoint.region", s3.region());
        }
        if (s3.pathStyle() != null || s3.endpoint() != null) {
            conf.put(S3A + "path.style.access", String.valueOf(!Boolean.FALSE.equals(s3.pathStyle())));
        }
        Map<?, ?> spark = (Map<?, ?>) requireNonNull(fields.get("spark"));
        Map<Object, Object> expanded = withEntries(fields, "env", env);
        expanded.put("spark", withEntries(spark, "conf", conf));
        return s3.role() == null
                ? expanded
                : withEntries(expanded, "annotations", Map.of("iam.amazonaws.com/role", s3.role()));
    }

    private static Map<Object, Object> withEntries(Map<?, ?> fields, String field, Map<String, ?> more) {
        Map<Object, Object> inner = new LinkedHashMap<>(fields.get(field) instanceof Map<?, ?> own ? own : Map.of());
        inner.putAll(more);
        Map<Object, Object> all = new LinkedHashMap<>(fields);
        all.put(field, inner);
        return all;
    }
}
