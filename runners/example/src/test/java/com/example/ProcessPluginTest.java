package com.example;

import dev.stoker.activities.Runner;
import dev.stoker.activities.RunnerPlugin;
import dev.stoker.definitions.Json;
import dev.stoker.runners.kit.RunnerContract;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;

/** Holds the runner to the contract. It needs {@code setsid} and {@code spark-submit} on the PATH. */
public class ProcessPluginTest extends RunnerContract {
    @TempDir
    Path jobs;

    @Override
    protected Runner runner(RunnerPlugin.Context context) {
        return new ProcessPlugin().create(context);
    }

    @Override
    protected String cluster() {
        return Json.write(Map.of("runner", "process", "settings", Map.of("folder", jobs.toString())));
    }

    /** Each start of a job adds a line to its file of process ids. */
    @Override
    protected int jobsStarted(String name) {
        Path pids = jobs.resolve(name).resolve("pid");
        try {
            return Files.exists(pids) ? Files.readAllLines(pids).size() : 0;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    protected List<String> remains(String name) {
        List<String> remains = new ArrayList<>();
        Path staged = jobs.resolve(name).resolve("work");
        if (Files.exists(staged)) {
            remains.add(staged.toString());
        }
        ProcessHandle.allProcesses()
                .map(process -> process.info().commandLine().orElse(""))
                .filter(commandLine -> commandLine.contains(name))
                .forEach(remains::add);
        return remains;
    }
}
