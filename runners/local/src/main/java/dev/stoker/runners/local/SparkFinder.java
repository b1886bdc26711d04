package dev.stoker.runners.local;

import dev.stoker.activities.Refused;
import dev.stoker.activities.support.Disk;
import dev.stoker.activities.support.UserFolders;
import dev.stoker.definitions.model.Spark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the Spark for a local run: the one that is installed, or else one that it fetches and keeps. */
final class SparkFinder {
    private final Map<String, String> env;
    private final Path cache;

    SparkFinder(Map<String, String> env) {
        this.env = env;
        this.cache = UserFolders.cache(env);
    }

    /** An installed Spark is used unless {@code spark.version} names another version. An image's tag only picks what is fetched. */
    SparkInstall find(Spark spark, @Nullable String image, Consumer<String> reportWait) throws IOException {
        String home = env.getOrDefault("SPARK_HOME", "");
        if (!home.isEmpty() && !Files.isExecutable(Path.of(home, "bin/spark-submit"))) {
            throw new Refused("SPARK_HOME is " + home
                    + ", which has no bin/spark-submit; correct it, or unset it to have Spark fetched");
        }
        Optional<SparkInstall.Scripts> installed = home.isEmpty()
                ? Programs.find("spark-submit", env).map(submit -> new SparkInstall.Scripts(submit, null))
                : Optional.of(SparkInstall.Scripts.in(Path.of(home)));
        if (installed.isPresent() && !isOtherVersion(installed.get(), spark.version())) {
            return installed.get();
        }
        String version = spark.askedVersion(image).orElse(Spark.DEFAULT_VERSION);
        reportWait.accept("fetching Spark " + version + ", which is done once");
        synchronized (this) {
            Files.createDirectories(cache);
            return spark.python() ? fromPypi(version) : fromMaven(version);
        }
    }

    /** For a step with {@code s3} whose Spark and jars lack Hadoop's connector: the one that fits that Spark. */
    List<String> s3Connector(Spark spark, SparkInstall install, Consumer<String> reportWait) throws IOException {
        if (spark.s3() == null
                || Stream.of(install.jars(), spark.jars(), spark.packages())
                        .flatMap(List::stream)
                        .anyMatch(jar -> jar.contains("hadoop-aws"))) {
            return List.of();
        }
        Matcher hadoop = Pattern.compile("hadoop-client-api-([\\d.]+)\\.jar").matcher(String.join(" ", install.jars()));
        if (!hadoop.find()) {
            return List.of();
        }
        reportWait.accept("fetching Hadoop's S3 connector, which is done once");
        return cachedClassPath("hadoop-aws-" + hadoop.group(1), () -> MavenSpark.s3Connector(hadoop.group(1)));
    }

    private static boolean isOtherVersion(SparkInstall.Scripts install, @Nullable String version) throws IOException {
        return version != null
                && install.jars().stream()
                        .noneMatch(jar -> jar.matches(".*/spark-core_[\\d.]+-" + Pattern.quote(version) + "\\.jar"));
    }

    SparkInstall.Jars fromMaven(String version) throws IOException {
        // Older versions of Stoker cached a faulty class path as "spark-VERSION", so that name must not be used.
        return new SparkInstall.Jars(
                cachedClassPath("spark-distribution-" + version, () -> MavenSpark.resolve(version)));
    }

    private synchronized List<String> cachedClassPath(String name, Supplier<List<String>> resolve) throws IOException {
        Path list = Files.createDirectories(cache).resolve(name + ".classpath");
        List<String> jars = Files.exists(list) ? Files.readAllLines(list) : List.of();
        if (jars.isEmpty() || !jars.stream().allMatch(jar -> Files.exists(Path.of(jar)))) {
            jars = resolve.get();
            Path part = Files.write(Files.createTempFile(cache, "classpath", ".part"), jars);
            Files.move(part, list, StandardCopyOption.ATOMIC_MOVE);
        }
        return jars;
    }

    /** Spark's Python half is not on Maven Central. */
    private SparkInstall fromPypi(String version) throws IOException {
        Path folder = cache.resolve("pyspark-" + version);
        if (!Files.isDirectory(folder)) {
            Path part = Files.createTempDirectory(cache, "pyspark");
            try {
                Pip.install(env, cache, part, List.of("--no-deps", "pyspark==" + version));
                if (!part.toFile().renameTo(folder.toFile()) && !Files.isDirectory(folder)) {
                    throw new IOException("cannot make " + folder);
                }
            } finally {
                Disk.deleteTree(part);
            }
        }
        return SparkInstall.Scripts.in(folder.resolve("pyspark"));
    }
}
