package dev.stoker.e2e.services;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.cloud.dataproc.v1.Job;
import com.google.cloud.dataproc.v1.PySparkJob;
import com.google.cloud.dataproc.v1.SparkJob;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.runners.local.ProcessTree;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;

/** A job as {@code spark-submit} on this machine, with its files fetched to its working folder. */
final class DataprocJob implements AutoCloseable {
    private final CloudStorage storage;
    private final Path folder;
    private final ProcessTree tree;

    DataprocJob(Job job, CloudStorage storage, Path folder, Map<String, String> machine) {
        this.storage = storage;
        this.folder = folder;
        PySparkJob python = job.getPysparkJob();
        SparkJob jvm = job.getSparkJob();
        List<String> command =
                new ArrayList<>(List.of("env", "-C", folder.toString(), "spark-submit", "--master", "local[1]"));
        (job.hasPysparkJob() ? python.getPropertiesMap() : jvm.getPropertiesMap())
                .forEach((key, value) -> command.addAll(List.of("--conf", key + "=" + value)));
        Map.of(
                        "--py-files",
                        python.getPythonFileUrisList(),
                        "--files",
                        job.hasPysparkJob() ? python.getFileUrisList() : jvm.getFileUrisList())
                .forEach((option, uris) -> {
                    if (!uris.isEmpty()) {
                        command.addAll(
                                List.of(option, uris.stream().map(this::fetch).collect(joining(","))));
                    }
                });
        command.addAll(
                job.hasPysparkJob()
                        ? List.of(fetch(python.getMainPythonFileUri()))
                        : List.of("--class", jvm.getMainClass(), fetch(jvm.getJarFileUris(0))));
        command.addAll(job.hasPysparkJob() ? python.getArgsList() : jvm.getArgsList());
        tree = Processes.start(machine, folder.resolve("output"), folder.resolve("output"), command);
    }

    private String fetch(String uri) {
        try {
            return Files.write(Files.createDirectories(folder).resolve(uri.replaceFirst(".*/", "")), storage.read(uri))
                    .toString();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    OptionalInt exitCode() {
        return tree.process().isAlive()
                ? OptionalInt.empty()
                : OptionalInt.of(tree.process().exitValue());
    }

    byte[] output() {
        return Processes.read(folder.resolve("output")).getBytes(UTF_8);
    }

    @Override
    public void close() {
        tree.close();
    }
}
