package dev.stoker.activities.spark;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.definitions.model.Bootstrap;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.Spark;
import dev.stoker.workflows.state.AttemptSpec;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The scripts of {@code spark.bootstrap}, which run in a driver's or an executor's own container before Spark does. */
public final class BootstrapFiles {
    /** The exit code when a script fails. A job may exit with 97 too, so a {@link #NOTE} in the outputs' file marks this case. */
    public static final int FAILED = 97;

    public static final String NOTE = "bootstrap: ";
    /** Names a folder that the scripts can write to, and that {@code pip} installs into. */
    public static final String FOLDER = "STOKER_BOOTSTRAP";

    private static final String MAIN = "bootstrap.sh";

    private BootstrapFiles() {}

    /** What to put before the command that starts Spark. */
    public static List<String> prefix(Spark spark, String ownFiles) {
        return spark.bootstrap() == null ? List.of() : List.of("sh", ownFiles + "/" + MAIN);
    }

    static Map<String, byte[]> of(AttemptSpec spec, Bootstrap bootstrap) {
        Map<String, byte[]> files = new TreeMap<>(Map.of(MAIN, DriverFiles.resource(MAIN)));
        if (bootstrap.before() != null) {
            files.put("bootstrap-before.sh", bootstrap.before().getBytes(UTF_8));
        }
        if (bootstrap.after() != null) {
            files.put("bootstrap-after.sh", bootstrap.after().getBytes(UTF_8));
        }
        if (!bootstrap.requirements().isEmpty()) {
            files.put(
                    "bootstrap-requirements.sh",
                    pipInstallScript(spec, bootstrap.requirements()).getBytes(UTF_8));
        }
        return files;
    }

    private static String pipInstallScript(AttemptSpec spec, List<String> requirements) {
        StringBuilder options = new StringBuilder();
        StringBuilder names = new StringBuilder();
        for (String requirement : requirements) {
            AttemptSpec.ShippedFile shipped = spec.files().get(requirement);
            String word = quoted(shipped == null ? requirement : "./" + Locations.staged(shipped.path()));
            if (Bootstrap.isFile(requirement) && requirement.endsWith(".txt")) {
                options.append(" --requirement ").append(word);
            } else {
                names.append(' ').append(word);
            }
        }
        return "cd \"${STOKER_FILES:-.}\"\n\"${PYSPARK_PYTHON:-python3}\" -m pip install --quiet --no-cache-dir --disable-pip-version-check"
                + " --target \"$" + FOLDER + "/python\"" + options + " --" + names + "\n";
    }

    /** Quotes the text as one word for a POSIX shell. */
    public static String quoted(String word) {
        return "'" + word.replace("'", "'\\''") + "'";
    }
}
