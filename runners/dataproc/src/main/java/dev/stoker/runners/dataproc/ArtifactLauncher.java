package dev.stoker.runners.dataproc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stoker.activities.service.Application;
import dev.stoker.activities.service.ArtifactStaging;
import dev.stoker.definitions.Json;
import java.io.IOException;
import java.io.InputStream;
import java.util.Base64;
import java.util.Map;
import java.util.TreeMap;

/** Puts a launcher that moves inputs and artifacts before a Python job, since Dataproc runs nothing around a job. */
final class ArtifactLauncher {
    static final String INPUTS = "stoker_inputs";
    static final String ARTIFACTS = "stoker_artifacts";

    private static final String NAME = "stoker_artifacts.py";

    private ArtifactLauncher() {}

    /** {@code folder} is where its files are staged. An application with neither is returned as it is. */
    static Application around(Application job, String folder) throws IOException {
        Map<String, String> variables = ArtifactStaging.variables(job);
        if (variables.isEmpty()) {
            return job;
        }
        String settings = Json.write(Map.of(
                "main",
                folder + "/" + job.main(),
                "helper",
                folder + "/" + ArtifactStaging.HELPER,
                "variables",
                variables,
                "inputs",
                job.takesInputs() ? folder + "/" + INPUTS : "",
                "requests",
                job.givesArtifacts() ? folder + "/" + ArtifactStaging.REQUESTS : "",
                "artifacts",
                folder + "/" + ARTIFACTS));
        Map<String, byte[]> staged = new TreeMap<>(job.staged());
        try (InputStream in = requireNonNull(ArtifactLauncher.class.getResourceAsStream(NAME))) {
            String encoded = Base64.getEncoder().encodeToString(settings.getBytes(UTF_8));
            staged.put(
                    NAME,
                    new String(in.readAllBytes(), UTF_8)
                            .replace("@SETTINGS@", encoded)
                            .getBytes(UTF_8));
        }
        return new Application(
                NAME,
                job.mainClass(),
                job.python(),
                job.args(),
                job.pyFiles(),
                job.jars(),
                job.files(),
                job.archives(),
                job.conf(),
                job.env(),
                job.bootstrap(),
                staged,
                job.takesInputs(),
                job.givesArtifacts());
    }
}
