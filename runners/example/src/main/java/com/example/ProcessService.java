package com.example;

import dev.stoker.activities.Refused;
import dev.stoker.activities.service.Application;
import dev.stoker.activities.service.JobService;
import dev.stoker.activities.service.RemoteJob;
import dev.stoker.activities.service.Report;
import dev.stoker.activities.store.LogLine;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Runs each job as a {@code spark-submit} that outlives the worker. Any method may be called twice for one job. */
final class ProcessService implements JobService {
    /** Runs in the job's working folder, with the job's name as $0. The last echo ends an unfinished last line. */
    private static final String SCRIPT = "echo $$ >>../pid; spark-submit \"$@\" </dev/null; echo $? >../exit; echo";

    private static final Duration START_TIMEOUT = Duration.ofSeconds(60);

    @Override
    public void submit(RemoteJob job, Application app) throws IOException {
        if (app.bootstrap() != null) {
            throw new Refused("the runner 'process' takes no bootstrap");
        }
        JobFolder folder = JobFolder.of(job);
        if (!folder.claim()) {
            return;
        }
        Path work = Files.createDirectory(folder.work());
        for (Map.Entry<String, byte[]> file : app.staged().entrySet()) {
            Files.write(work.resolve(file.getKey()), file.getValue());
        }

        // setsid detaches the job from the worker, and gives it a process group of its own.
        List<String> command = new ArrayList<>(List.of("setsid", "sh", "-c", SCRIPT, job.name()));
        command.addAll(sparkSubmitArguments(app, work.toString()));
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(work.toFile())
                .redirectErrorStream(true)
                .redirectOutput(folder.log().toFile());
        builder.environment().putAll(app.env());
        builder.start();
    }

    private static List<String> sparkSubmitArguments(Application app, String work) {
        List<String> arguments = new ArrayList<>();
        app.conf().forEach((key, value) -> arguments.addAll(List.of("--conf", key + "=" + value)));
        addListOption(arguments, "--py-files", app.locate(app.pyFiles(), work));
        addListOption(arguments, "--jars", app.locate(app.jars(), work));
        addListOption(arguments, "--files", app.locate(app.files(), work));
        addListOption(arguments, "--archives", app.locate(app.archives(), work));
        if (app.mainClass() != null) {
            arguments.addAll(List.of("--class", app.mainClass()));
        }
        arguments.add(app.locate(app.main(), work));
        arguments.addAll(app.args());
        return arguments;
    }

    private static void addListOption(List<String> arguments, String option, List<String> values) {
        if (!values.isEmpty()) {
            arguments.addAll(List.of(option, String.join(",", values)));
        }
    }

    @Override
    public Report observe(RemoteJob job) throws IOException {
        JobFolder folder = JobFolder.of(job);
        if (!folder.isClaimed()) {
            return Report.absent();
        }
        if (folder.pid().isEmpty()) {
            // A worker may have died after it claimed the folder and before it started the process.
            boolean overdue = folder.lastChange().plus(START_TIMEOUT).isBefore(Instant.now());
            return overdue
                    ? Report.failed(Cause.ClusterLost, "its process never started")
                    : Report.waiting("its process is starting");
        }
        if (folder.process().isPresent()) {
            return Report.running();
        }
        Optional<Integer> exitCode = folder.exitCode();
        if (exitCode.isEmpty()) {
            return Report.failed(Cause.ClusterLost, "its process was killed");
        }
        int code = exitCode.get();
        if (code == 0) {
            return Report.succeeded();
        }
        return Report.failed(
                Outcome.failed(Cause.ExitCode, "it exited with " + code).withExitCode(code));
    }

    @Override
    public Map<String, List<LogLine>> logs(RemoteJob job, Map<String, String> cursors) throws IOException {
        long offset = Long.parseLong(cursors.getOrDefault("offset", "0"));
        byte[] bytes;
        try (InputStream in = Files.newInputStream(JobFolder.of(job).log())) {
            in.skipNBytes(offset);
            bytes = in.readAllBytes();
        } catch (NoSuchFileException e) {
            return Map.of();
        }
        // A line that the job is still writing is left for the next call.
        int length = bytes.length;
        while (length > 0 && bytes[length - 1] != '\n') {
            length--;
        }
        cursors.put("offset", String.valueOf(offset + length));
        List<LogLine> lines = new String(bytes, 0, length, StandardCharsets.UTF_8)
                .lines()
                .map(line -> new LogLine(Instant.now(), line))
                .toList();
        return Map.of("driver", lines);
    }

    @Override
    public void cancel(RemoteJob job) throws IOException {
        Optional<ProcessHandle> process = JobFolder.of(job).process();
        if (process.isPresent()) {
            // A negative id stands for the whole process group.
            new ProcessBuilder("sh", "-c", "kill -9 -" + process.get().pid()).start();
        }
    }

    /** Removes the staged files. The job's own folder stays, so that its name stays taken. */
    @Override
    public void tearDown(RemoteJob job) throws IOException {
        Store.delete(JobFolder.of(job).work());
    }
}
