package dev.stoker.activities.step;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Runs a shell under {@code supervise.sh}. A shell forwards no signal, and when it exits the runtime kills its children,
 * so a program in a script would otherwise get no chance to save its work.
 */
public final class Supervisor {
    private static final Pattern SHELL = Pattern.compile("(.*/)?(sh|ash|dash|bash)");
    private static final Pattern KILLS_GROUP =
            Pattern.compile("\\bkill +(?:-[sn] +\\w+ +|-[\\w-]+ +)*+[\"']?(?:0|-\\$\\$)(?![\\w.>])");
    private static final String SCRIPT = withoutComments();

    private Supervisor() {}

    /** Any other program is left as it is, since its image may have no shell. */
    public static List<String> around(List<String> command) {
        if (command.isEmpty() || !SHELL.matcher(command.get(0)).matches()) {
            return command;
        }
        List<String> supervised = new ArrayList<>(List.of(command.get(0), "-c", SCRIPT, "stoker-supervisor"));
        supervised.addAll(command);
        return List.copyOf(supervised);
    }

    /**
     * Whether a shell's text signals its own group, as with {@code trap 'kill 0' EXIT}. Such a shell must lead that group,
     * and it survives the signal only as a container's first process.
     */
    static boolean signalsOwnGroup(String text) {
        return KILLS_GROUP.matcher(text).find();
    }

    /** Has a supervised command first print a word on both streams. Any other is left as it is. */
    public static List<String> openingWith(String word, List<String> command) {
        if (!supervises(command)) {
            return command;
        }
        List<String> opening = new ArrayList<>(command);
        opening.set(2, "echo " + word + "; echo " + word + " >&2\n" + SCRIPT);
        return List.copyOf(opening);
    }

    /** Whether the command passes SIGTERM on by itself. */
    public static boolean supervises(List<String> command) {
        return command.size() > 2 && command.get(2).endsWith(SCRIPT);
    }

    /** Comments are stripped because the script is part of every script step's pod spec. */
    private static String withoutComments() {
        try (InputStream in = requireNonNull(Supervisor.class.getResourceAsStream("supervise.sh"))) {
            return new String(in.readAllBytes(), UTF_8)
                    .lines()
                    .map(String::strip)
                    .filter(line -> !line.isEmpty() && !line.startsWith("#"))
                    .collect(joining("\n"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
