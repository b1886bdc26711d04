package com.example;

import dev.stoker.activities.service.RemoteJob;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;

/** The files that hold a job's state. Nothing is kept in memory, so a new worker on this machine can adopt the job. */
record JobFolder(String jobName, Path path) {
    /** The folder lies below the one that the pipeline's {@code settings} name. */
    static JobFolder of(RemoteJob job) {
        Object root = job.cluster().settings().settings().getOrDefault("folder", "jobs");
        return new JobFolder(job.name(), Path.of(root.toString(), job.name()).toAbsolutePath());
    }

    /** Creates the folder, or returns false if it exists. That is atomic, so only one submission of a job wins. */
    boolean claim() throws IOException {
        Files.createDirectories(path.getParent());
        try {
            Files.createDirectory(path);
            return true;
        } catch (FileAlreadyExistsException e) {
            return false;
        }
    }

    boolean isClaimed() {
        return Files.exists(path);
    }

    Instant lastChange() throws IOException {
        return Files.getLastModifiedTime(path).toInstant();
    }

    /** The job's working folder, which holds its staged files. */
    Path work() {
        return path.resolve("work");
    }

    Path log() {
        return path.resolve("log");
    }

    Optional<Integer> pid() throws IOException {
        return readNumber("pid");
    }

    Optional<Integer> exitCode() throws IOException {
        return readNumber("exit");
    }

    /** The shell that runs the job, while it lives. Process ids are reused, so it must also carry the job's name. */
    Optional<ProcessHandle> process() throws IOException {
        return pid().flatMap(pid -> ProcessHandle.of(pid))
                .filter(process -> process.info().commandLine().orElse("").contains(jobName));
    }

    private Optional<Integer> readNumber(String name) throws IOException {
        Path file = path.resolve(name);
        if (!Files.exists(file)) {
            return Optional.empty();
        }
        return Files.readString(file).lines().findFirst().map(Integer::valueOf);
    }
}
