package dev.stoker.client.definition;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.definitions.load.Loaded;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

/** Asks git which commit a definition comes from. */
public final class GitCommit {
    private static final Pattern HEAD = Pattern.compile("(?m)^# branch\\.oid (\\p{XDigit}+)$");
    private static final long TIMEOUT_SECONDS = 10;

    private GitCommit() {}

    /** It ends in "-dirty" if the definition or a file that it ships differs from the commit. Empty with no git or no repository. */
    public static Optional<String> of(Loaded loaded, Map<String, String> env) {
        if (!(loaded.request().sources() instanceof FolderSources sources)) {
            return Optional.empty();
        }
        List<String> command = new ArrayList<>(List.of(
                "git",
                "--no-optional-locks",
                "--literal-pathspecs",
                "status",
                "--porcelain=v2",
                "--branch",
                "--untracked-files=all",
                "--"));
        command.add(String.valueOf(Path.of(loaded.request().file()).getFileName()));
        command.addAll(loaded.contents().keySet());
        command.addAll(loaded.large().keySet());
        ProcessBuilder git = new ProcessBuilder(command)
                .directory(sources.folder().toFile())
                .redirectError(ProcessBuilder.Redirect.DISCARD);
        git.environment().putAll(env);
        return output(git).flatMap(GitCommit::parse);
    }

    private static Optional<String> parse(String status) {
        boolean isDirty = status.lines().anyMatch(line -> !line.startsWith("#"));
        return HEAD.matcher(status).results().findFirst().map(head -> head.group(1) + (isDirty ? "-dirty" : ""));
    }

    private static Optional<String> output(ProcessBuilder command) {
        try {
            Process process = command.start();
            var unused = process.onExit()
                    .completeOnTimeout(process, TIMEOUT_SECONDS, TimeUnit.SECONDS)
                    .thenAccept(late -> {
                        if (late.isAlive()) {
                            late.destroyForcibly();
                        }
                    });
            try (InputStream out = process.getInputStream()) {
                String text = new String(out.readAllBytes(), UTF_8);
                return process.onExit().join().exitValue() == 0 ? Optional.of(text) : Optional.empty();
            }
        } catch (IOException e) {
            return Optional.empty();
        }
    }
}
