package dev.stoker.runners.local;

import dev.stoker.activities.Runner;
import dev.stoker.activities.RunnerPlugin;
import dev.stoker.activities.support.Disk;
import dev.stoker.runners.kit.RunnerContract;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;

class LocalRunnerTest extends RunnerContract {
    @TempDir
    Path starts;

    @Override
    protected Runner runner(RunnerPlugin.Context context) {
        return new LocalRunner(
                context.store(),
                context.installation(),
                Map.of("PATH", System.getenv("PATH"), "STARTS", starts.toString()));
    }

    @Override
    protected String cluster() {
        return null;
    }

    @Override
    protected boolean outlivesWorker() {
        return false;
    }

    @Override
    protected Map<String, Object> step(long seconds, int exitCode, String echo) {
        return Map.of(
                "script",
                "touch \"$STARTS/$$\"; echo line one; sleep $1; echo line two; printf 'echo=%s' \"$3\" > \"$STOKER_OUTPUT\"; exit $2",
                "args",
                List.of(String.valueOf(seconds), String.valueOf(exitCode), echo));
    }

    @Override
    protected int jobsStarted(String name) {
        return Disk.list(starts).size();
    }

    @Override
    protected List<String> remains(String name) {
        return Disk.list(starts).stream()
                .flatMap(file ->
                        ProcessHandle.of(Long.parseLong(file.getFileName().toString())).stream())
                .flatMap(process -> process.info().command().stream())
                .toList();
    }
}
