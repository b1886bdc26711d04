package dev.stoker.definitions.model;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A Spark application. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record Spark(
        @Field(value = "A `.py` file, or a `.jar`.", format = Format.PATH) @Nullable
        String main,

        @Field(value = "The jar's main class, unless its manifest names one.", name = "class", format = Format.WORD)
        @Nullable
        String mainClass,

        @Field(
                value = "In place of `main`: a Python module to run, from `pyFiles` or the image.",
                format = Format.MODULE)
        @Nullable
        String module,

        @Field(value = "In place of `main`: SQL statements, or the path of a `.sql` file.", format = Format.CODE)
        @Nullable
        String sql,

        @Field(value = "Values for the `:name` markers in `sql`. They are text to Spark.", keys = Format.NAME)
        Map<String, String> params,

        @Field(
                value =
                        "One of `sessions`, to run in. The step then takes only an entry point, `params`, `args` and `pyFiles`.",
                format = Format.NAME,
                literal = true)
        @Nullable
        String session,

        @Field(
                value = "One of `clusters`, to run on in place of Kubernetes. A local run ignores it.",
                format = Format.NAME,
                literal = true)
        @Nullable
        String cluster,

        @Field(
                value =
                        "`python` sizes pods, and fetches a local Spark, as for Python. Without one, it follows from the entry point.",
                oneOf = {"python", "jvm"})
        @Nullable
        String language,

        @Field("The application's arguments.") List<String> args,

        @Field(value = "Python files and archives for the driver's and executors' path.", format = Format.PATH)
        List<String> pyFiles,

        @Field(value = "More jars for the driver and executors.", format = Format.PATH)
        List<String> jars,

        @Field(value = "Files to read through `SparkFiles`.", format = Format.PATH)
        List<String> files,

        @Field(value = "Archives to unpack on executors; `#name` at the end names the folder.", format = Format.PATH)
        List<String> archives,

        @Field(value = "Maven coordinates, which the driver fetches.", format = Format.WORD)
        List<String> packages,

        @Field(
                value =
                        "Picks the image if there is none, and the Spark that a local run fetches. Without one, the image's tag, else 4.3.0.",
                format = Format.VERSION)
        @Nullable
        String version,

        @Field(value = "The driver's size.", fallback = "{}")
        Driver driver,

        @Field(value = "The executors' number and size.", fallback = "{}")
        ExecutorGroup executors,

        @Field(value = "Has executors prefer their driver's node.", fallback = "false")
        @JsonInclude(JsonInclude.Include.NON_DEFAULT)
        boolean colocate,

        @Field(
                value = "Files of shared settings, under `conf`: Java properties, or a list of EMR classifications.",
                format = Format.PATH,
                literal = true)
        List<String> settings,

        @Field("Prepares the driver and every executor.") @Nullable
        Bootstrap bootstrap,

        @Field("Credentials and the endpoint for `s3://` and `s3a://`.") @Nullable
        S3 s3,

        @Field("Routes Istio to the driver's UI.") @Nullable VirtualService virtualService,

        @Field(value = "Spark's own settings.", keys = Format.SETTING)
        Map<String, String> conf,

        @Field(
                value = "Of Spark and Hadoop, from their first line.",
                fallback = "WARN",
                oneOf = {"OFF", "ERROR", "WARN", "INFO", "DEBUG"})
        String logLevel) {

    public static final String DEFAULT_VERSION = "4.3.0";
    /** The user of the official images. */
    public static final int USER = 185;

    private static final Pattern TAG = Pattern.compile("(?:^|/)spark(?:-py)?:v?([34]\\.\\d+\\.\\d+)");

    private static final Pattern SQL_FILE =
            Pattern.compile("(?i)(?!(select|with|insert|create|table|from)\\s)[^\\n;'\"]+\\.sql");
    /**
     * The start of a SQL statement, which tells it from a file name when it ends in a table such as {@code logs.SQL}.
     */
    private static final Pattern STATEMENT = Pattern.compile("(?i)[\\s(]|.*(--\\s|/\\*)|(add|alter|cache|call|declare"
            + "|delete|desc|describe|drop|execute|explain|list|load|merge|msck|refresh|repair|replace|reset|set|show"
            + "|truncate|uncache|update|use|values)\\s");

    public boolean python() {
        return module != null || (main != null && main.endsWith(".py")) || "python".equals(language);
    }

    boolean hasEntryPoint() {
        return main != null || module != null || sql != null;
    }

    /** Released plug-ins link against this. Stoker's own code tests for {@link StepKind.SessionServer}. */
    public boolean servesSession() {
        return session != null && !hasEntryPoint();
    }

    /** Released plug-ins link against this. Stoker's own code tests for {@link SparkTarget.InSession}. */
    public boolean runsInSession() {
        return session != null && !servesSession();
    }

    /** Released plug-ins link against this. Stoker's own code tests for {@link StepKind.ClusterHolder}. */
    public boolean holdsCluster() {
        return cluster != null && !hasEntryPoint();
    }

    public SparkPod pod(boolean executor) {
        return executor ? executors : driver;
    }

    /** Whether a value of {@code sql} names a file, and is not SQL itself. */
    public static boolean isSqlFile(String sql) {
        return SQL_FILE.matcher(sql).matches()
                && (sql.endsWith(".sql") || !STATEMENT.matcher(sql).lookingAt());
    }

    /** Every file that it names. */
    public List<String> locations() {
        List<String> locations = new ArrayList<>();
        if (main != null) {
            locations.add(main);
        }
        if (sql != null && isSqlFile(sql)) {
            locations.add(sql);
        }
        locations.addAll(pyFiles);
        locations.addAll(jars);
        locations.addAll(files);
        archives.forEach(archive -> locations.add(Locations.withoutFolder(archive)));
        if (bootstrap != null) {
            locations.addAll(bootstrap.locations());
        }
        return List.copyOf(locations);
    }

    /** The version that was asked for, by name or through the image's tag. */
    public Optional<String> askedVersion(@Nullable String image) {
        if (version != null) {
            return Optional.of(version);
        }
        Matcher tag = TAG.matcher(requireNonNullElse(image, ""));
        return tag.find() ? Optional.of(tag.group(1)) : Optional.empty();
    }

    public String imageOr(@Nullable String image) {
        return image != null ? image : "apache/spark:" + requireNonNullElse(version, DEFAULT_VERSION) + "-python3";
    }
}
