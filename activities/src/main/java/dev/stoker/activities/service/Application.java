package dev.stoker.activities.service;

import dev.stoker.definitions.model.Locations;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A step as {@code spark-submit} takes it. Each location is a URI, an absolute path on the cluster, or a name in {@code staged}.
 *
 * @param files these must also lie in the driver's working folder
 * @param env for the driver, where the service can set it; a Python {@code main} sets it itself
 * @param bootstrap a shell script for each machine, which a service that has no lasting cluster runs before the job
 * @param staged by name, the files to put where the job can read them
 * @param takesInputs whether the service, as an {@link ArtifactStaging}, must give the driver inputs
 * @param givesArtifacts whether it must take artifacts from it
 */
public record Application(
        String main,
        @Nullable String mainClass,
        boolean python,
        List<String> args,
        List<String> pyFiles,
        List<String> jars,
        List<String> files,
        List<String> archives,
        Map<String, String> conf,
        Map<String, String> env,
        @Nullable String bootstrap,
        Map<String, byte[]> staged,
        boolean takesInputs,
        boolean givesArtifacts) {

    /** The released constructor, which plug-ins link against. */
    public Application(
            String main,
            @Nullable String mainClass,
            boolean python,
            List<String> args,
            List<String> pyFiles,
            List<String> jars,
            List<String> files,
            List<String> archives,
            Map<String, String> conf,
            Map<String, String> env,
            @Nullable String bootstrap,
            Map<String, byte[]> staged) {
        this(main, mainClass, python, args, pyFiles, jars, files, archives, conf, env, bootstrap, staged, false, false);
    }

    /** A location as the job sees it, if the staged files lie in {@code folder}. */
    public String locate(String location, String folder) {
        if (Locations.isShipped(location)) {
            return folder + "/" + location;
        }
        return Locations.isUri(location) ? location : "file://" + location;
    }

    public List<String> locate(List<String> locations, String folder) {
        return locations.stream().map(location -> locate(location, folder)).toList();
    }
}
