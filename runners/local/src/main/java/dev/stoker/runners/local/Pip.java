package dev.stoker.runners.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** Installs Python packages into a folder, with the user's own Python and pip settings. */
public final class Pip {
    /** Only these words tell an index that is down from a package that is not there: the exit code and last line agree. */
    private static final Pattern NETWORK = Pattern.compile("Retry\\(total=0|Max retries exceeded|ReadTimeoutError"
            + "|Connection broken|too many 5\\d\\d error|HTTP error (5\\d\\d|429)");

    private Pip() {}

    /** Throws {@link Unavailable} if the index cannot be reached, and otherwise {@link Refused} with pip's last words. */
    public static void install(Map<String, String> env, Path workingFolder, Path target, List<String> what)
            throws IOException {
        Path python = Programs.find(env.getOrDefault("PYSPARK_PYTHON", "python3"), env)
                .orElseThrow(() -> new Refused("this needs python3, which is not on the PATH"));
        List<String> command = new ArrayList<>(List.of(
                python.toAbsolutePath().toString(),
                "-m",
                "pip",
                "install",
                "--quiet",
                "--no-compile",
                "--target",
                target.toString()));
        command.addAll(what);
        Process pip = new ProcessBuilder(command)
                .directory(workingFolder.toFile())
                .redirectErrorStream(true)
                .redirectInput(new File("/dev/null"))
                .start();
        List<String> said = new String(pip.getInputStream().readAllBytes(), UTF_8)
                .lines()
                .filter(line -> !line.isBlank())
                .toList();
        if (pip.onExit().join().exitValue() != 0) {
            String failed = "pip could not install " + what.get(what.size() - 1) + ": ";
            Optional<String> trouble =
                    said.stream().filter(NETWORK.asPredicate()).reduce((earlier, later) -> later);
            if (trouble.isPresent()) {
                throw new Unavailable(failed + trouble.get());
            }
            throw new Refused(failed + (said.isEmpty() ? "it gave no reason" : said.get(said.size() - 1)));
        }
    }
}
