package dev.stoker.activities.spark;

import static java.util.Objects.requireNonNull;

import dev.stoker.agent.SessionClient;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.Spark;
import dev.stoker.workflows.state.AttemptSpec;
import java.util.ArrayList;
import java.util.List;

/** The command of a step that runs in a session. */
public final class SessionCommand {
    public static final int PORT = 7077;

    private SessionCommand() {}

    /**
     * The arguments of {@code java}.
     *
     * @param sessionFiles the folder of the session's {@link DriverFiles}
     * @param address its {@code host:port}, or a file that will hold that
     */
    public static List<String> client(AttemptSpec spec, String sessionFiles, String address, String keyFile) {
        Spark spark = spec.task().requireSpark();
        List<String> command = new ArrayList<>(List.of(
                "-Xmx32m",
                "-XX:TieredStopAtLevel=1",
                "-XX:-UsePerfData",
                "-cp",
                sessionFiles + "/" + DriverFiles.AGENT,
                SessionClient.class.getName(),
                address,
                keyFile,
                String.join(",", spec.task().env().keySet())));
        addWithCount(
                command,
                spec.files().values().stream()
                        .map(file -> Locations.staged(file.path()))
                        .distinct()
                        .toList());
        String sql = spark.sql();
        if (sql != null) {
            command.addAll(Spark.isSqlFile(sql) ? List.of("sql-file", staged(spec, sql)) : List.of("sql", sql));
            command.addAll(SparkCommand.sqlArguments(spec));
            return command;
        }
        addWithCount(
                command,
                spark.pyFiles().stream().map(file -> staged(spec, file)).toList());
        command.addAll(
                spark.module() != null
                        ? List.of("module", spark.module())
                        : List.of("main", staged(spec, requireNonNull(spark.main()))));
        command.addAll(spark.args());
        return command;
    }

    /** The arguments of the session's own main class. {@code listen} is a port, or a file for the address. */
    public static List<String> server(String ownFiles, String keyFile, String listen) {
        return List.of(keyFile, ownFiles + "/" + DriverFiles.SESSION_RUNNER, listen);
    }

    private static String staged(AttemptSpec spec, String location) {
        AttemptSpec.ShippedFile shipped = spec.files().get(location);
        return shipped == null ? location : Locations.staged(shipped.path());
    }

    private static void addWithCount(List<String> command, List<String> values) {
        command.add(String.valueOf(values.size()));
        command.addAll(values);
    }
}
