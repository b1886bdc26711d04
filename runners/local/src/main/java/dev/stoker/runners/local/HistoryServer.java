package dev.stoker.runners.local;

import dev.stoker.activities.spark.SparkCommand;
import dev.stoker.definitions.model.Spark;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** Spark's own History Server on this machine, listening on loopback. */
public final class HistoryServer {
    private HistoryServer() {}

    /** Its command, for the event logs in {@code folder}. The newest Spark reads the logs of older ones too. */
    public static ProcessBuilder command(Map<String, String> env, Path folder, int port) throws IOException {
        List<String> command = SparkInstall.Jars.java();
        command.addAll(List.of(
                "-XX:TieredStopAtLevel=1",
                "-Dspark.history.fs.logDirectory=" + SparkCommand.uri(folder.toString()),
                "-Dspark.history.ui.port=" + port,
                "-Dspark.port.maxRetries=0",
                "-cp",
                String.join(
                        File.pathSeparator,
                        new SparkFinder(env).fromMaven(Spark.DEFAULT_VERSION).jars()),
                "org.apache.spark.deploy.history.HistoryServer"));
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().put("SPARK_LOCAL_IP", "127.0.0.1");
        return builder;
    }
}
