package dev.stoker.runners.local;

import dev.stoker.activities.spark.DriverFiles;
import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.state.AttemptSpec;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.commons.text.StringTokenizer;
import org.apache.commons.text.matcher.StringMatcherFactory;
import org.jspecify.annotations.Nullable;

/** A Spark on this machine. */
sealed interface SparkInstall {
    String JAVA = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    String CLASS_PATH = "spark.driver.extraClassPath";

    /** The command that stands for {@code spark-submit}; it may add to {@code env}. */
    List<String> command(AttemptSpec spec, Map<String, String> conf, String driverFiles, Map<String, String> env);

    /** Spark's own jars, as far as they can be found. */
    List<String> jars() throws IOException;

    /** A distribution or a PySpark package, with its own scripts. */
    record Scripts(Path submit, @Nullable Path home) implements SparkInstall {
        static Scripts in(Path home) {
            return new Scripts(home.resolve("bin/spark-submit"), home);
        }

        @Override
        public List<String> jars() throws IOException {
            return Disk.list(submit.toRealPath().resolve("../../jars").normalize()).stream()
                    .map(Path::toString)
                    .toList();
        }

        @Override
        public List<String> command(
                AttemptSpec spec, Map<String, String> conf, String driverFiles, Map<String, String> env) {
            env.put("SPARK_SUBMIT_OPTS", DriverFiles.submitOptions(driverFiles, env.get("SPARK_SUBMIT_OPTS")));
            if (home != null) {
                env.put("SPARK_HOME", home.toString());
            }
            return List.of(submit.toString());
        }
    }

    /** Jars without Spark's scripts, so Stoker must give the JVM options that those would. */
    record Jars(List<String> jars) implements SparkInstall {
        private static final List<String> OPENED_PACKAGES = List.of(
                "java.lang",
                "java.lang.invoke",
                "java.lang.reflect",
                "java.io",
                "java.net",
                "java.nio",
                "java.util",
                "java.util.concurrent",
                "java.util.concurrent.atomic",
                "jdk.internal.ref",
                "sun.nio.ch",
                "sun.nio.cs",
                "sun.security.action",
                "sun.util.calendar");

        /** The start of a command that runs one of Spark's classes. */
        static List<String> java() {
            List<String> command = new ArrayList<>(List.of(
                    JAVA, "-Djdk.reflect.useDirectMethodHandle=false", "-Dio.netty.tryReflectionSetAccessible=true"));
            OPENED_PACKAGES.forEach(name -> command.add("--add-opens=java.base/" + name + "=ALL-UNNAMED"));
            return command;
        }

        @Override
        public List<String> command(
                AttemptSpec spec, Map<String, String> conf, String driverFiles, Map<String, String> env) {
            List<String> command = java();
            command.add("-Xmx" + spec.sizing(Role.DRIVER).heap().spark());
            command.addAll(DriverFiles.javaOptions(driverFiles));
            command.addAll(splitOptions(conf.getOrDefault("spark.driver.defaultJavaOptions", "")));
            command.addAll(splitOptions(conf.getOrDefault("spark.driver.extraJavaOptions", "")));
            List<String> classPath = new ArrayList<>(jars);
            String extra = conf.get(CLASS_PATH);
            if (extra != null) {
                classPath.add(0, extra);
            }
            command.addAll(
                    List.of("-cp", String.join(File.pathSeparator, classPath), "org.apache.spark.deploy.SparkSubmit"));
            return command;
        }

        private static List<String> splitOptions(String options) {
            return new StringTokenizer(options)
                    .setQuoteMatcher(StringMatcherFactory.INSTANCE.quoteMatcher())
                    .getTokenList();
        }
    }
}
