package dev.stoker.e2e.tutorial;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Result;
import dev.stoker.e2e.rig.StartsSpark;
import dev.stoker.e2e.tutorial.Tutorial.Action;
import dev.stoker.e2e.tutorial.Tutorial.SaveFile;
import dev.stoker.e2e.tutorial.Tutorial.TypeCommand;
import dev.stoker.runners.local.ProcessTree;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Follows docs/tutorial.md as a reader would: saves its files, types its commands, and compares what they print. */
@StartsSpark
class TutorialIT {
    private static final Duration LIMIT = Duration.ofMinutes(3);

    private final int port = Processes.freePort();
    private final int uiPort = Processes.freePort();
    private final Map<String, String> env = readersEnvironment();
    private Path folder = Processes.folder("tutorial");
    private ProcessTree devServer;

    /** The page must show any exit code but 0, by {@code echo $?} as the next command. */
    private int unshownExitCode;

    private static Map<String, String> readersEnvironment() {
        Map<String, String> env = new HashMap<>(System.getenv());
        env.keySet().removeIf(name -> name.matches("TEMPORAL_.*|STOKER_.*|KUBECONFIG"));
        env.put("TEMPORAL_CONFIG_FILE", "/dev/null");
        env.put("STOKER_STORE", Processes.folder("tutorial-store").toString());
        env.put("PATH", Processes.ROOT + ":" + env.get("PATH"));
        return env;
    }

    @Test
    void everyCommandPrintsWhatThePageShows() {
        // The default ports may be taken on this machine.
        String page = Processes.read(Processes.ROOT.resolve("docs/tutorial.md"))
                .replace(":7233", ":" + port)
                .replace(":8233", ":" + uiPort);
        List<Action> actions = Tutorial.actions(page);
        assertThat(actions)
                .filteredOn(TypeCommand.class::isInstance)
                .extracting(action -> ((TypeCommand) action).line())
                .anyMatch(line -> line.startsWith("stoker init"))
                .anyMatch(line -> line.startsWith("stoker deploy"));

        for (Action action : actions) {
            if (action instanceof SaveFile file) {
                Processes.write(folder.resolve(file.name()), file.text());
            } else if (action instanceof TypeCommand command) {
                type(command);
            }
        }
        assertThat(unshownExitCode).as("the last exit code").isZero();
    }

    private void type(TypeCommand command) {
        String line = command.line();
        if (line.equals("echo $?")) {
            assertPrinted(command, unshownExitCode + "\n");
            unshownExitCode = 0;
            return;
        }
        assertThat(unshownExitCode).as("the exit code before '%s'", line).isZero();
        if (line.startsWith("cd ")) {
            folder = folder.resolve(line.substring("cd ".length()));
        } else if (line.startsWith("export ")) {
            String[] variable = line.substring("export ".length()).split("=", 2);
            env.put(variable[0], variable[1]);
        } else if (line.equals("stoker dev")) {
            startDevServer(command);
        } else if (line.matches("stoker (list|logs) .*")) {
            // Temporal's lists lag, and a backfill's runs start in the background. A reader would ask again.
            await().pollInSameThread().atMost(LIMIT).untilAsserted(() -> run(command));
        } else {
            run(command);
        }
    }

    private void run(TypeCommand command) {
        Result result = Processes.run(env, inShell(command.line()));
        assertPrinted(command, result.out());
        unshownExitCode = result.code();
    }

    private void startDevServer(TypeCommand command) {
        Path log = Processes.folder("tutorial-dev").resolve("log");
        String line = command.line() + " --port " + port + " --ui-port " + uiPort;
        devServer = Processes.start(env, log, log, inShell(line));
        await().atMost(LIMIT).untilAsserted(() -> assertPrinted(command, Processes.read(log)));
    }

    /** A terminal shows stdout and stderr as one stream. */
    private List<String> inShell(String line) {
        return List.of("sh", "-c", "cd \"$0\" && exec " + line + " 2>&1", folder.toString());
    }

    private static void assertPrinted(TypeCommand command, String printed) {
        assertThat(command.output().matches(printed))
                .withFailMessage(
                        "$ %s%nThe page shows:%n%s%nIt printed:%n%s",
                        command.line(), command.output().text(), printed)
                .isTrue();
    }

    @AfterEach
    void stopDevServer() {
        if (devServer != null) {
            devServer.process().destroy();
            devServer.process().onExit().join();
            devServer.close();
        }
    }
}
