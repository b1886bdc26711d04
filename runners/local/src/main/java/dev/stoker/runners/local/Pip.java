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
    /** pip gives the same exit code and last line for an index that is down and a missing package. Only these lines differ. */
    private static final Pattern NETWORK_ERROR = Pattern.compile("Retry\\(total=0|Max retries exceeded|ReadTimeoutError"
            + "|Connection broken|too many 5\\d\\d error|HTTP error (5\\d\\d|429)");

    private Pip() {}

    /** Throws {@link Unavailable} if the index cannot be reached, and otherwise {@link Refused} with pip's last line. */
    public static void install(Map<String, String> env, Path workingFolder, Path target, List<String> requirements)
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
        command.addAll(requirements);
        Process pip = new ProcessBuilder(command)
                .directory(workingFolder.toFile())
                .redirectErrorStream(true)
                .redirectInput(new File("/dev/null"))
                .start();
        List<String> output = new String(pip.getInputStream().readAllBytes(), UTF_8)
                .lines()
                .filter(line -> !line.isBlank())
                .toList();
        if (pip.onExit().join().exitValue() != 0) {
            String failed = "pip could not install " + requirements.get(requirements.size() - 1) + ": ";
            Optional<String> networkError =
                    output.stream().filter(NETWORK_ERROR.asPredicate()).reduce((earlier, later) -> later);
            if (networkError.isPresent()) {
                throw new Unavailable(failed + networkError.get());
            }
            throw new Refused(failed + (output.isEmpty() ? "it gave no reason" : output.get(output.size() - 1)));
        }
    }
}
