package dev.stoker.activities.service;

import dev.stoker.activities.transfer.HelperMain;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Makes a {@link JobService} pass artifacts. A job has no route to the store, so they go through two objects in the service's
 * own bucket, and {@link JobService#tearDown(RemoteJob)} must remove both. Methods throw as that interface's do.
 *
 * <p>On the driver's machine, the service runs {@code java -jar HELPER serve ROOT} with the inputs' object as its input.
 * It then runs the job with the {@link #variables}. If that succeeds and the application gives artifacts, it runs the same
 * command with the file {@link #REQUESTS} as its input, and what that prints is the artifacts' object.
 */
public interface ArtifactStaging {
    /** Among an application's staged files if it takes inputs or gives artifacts. It needs Java 8. */
    String HELPER = "stoker_helper.jar";
    /** Likewise, if it gives artifacts. */
    String REQUESTS = "stoker_requests";

    /** The driver's variables, each with its folder below the helper's root. The folders must exist. */
    static Map<String, String> variables(Application application) {
        Map<String, String> folders = new TreeMap<>();
        if (application.takesInputs()) {
            folders.put("STOKER_INPUTS", HelperMain.INPUTS);
        }
        if (application.givesArtifacts()) {
            folders.put("STOKER_ARTIFACTS", HelperMain.ARTIFACTS);
        }
        return folders;
    }

    /** Throws {@code Refused} for an application whose driver cannot be given the variables. */
    default void checkPassesArtifacts(Application application) {}

    /** Stores the inputs' object, before the job is submitted. It can be far larger than memory. */
    void putInputs(RemoteJob job, InputStream content, long length) throws IOException;

    /** The artifacts' object of a job that has succeeded, unless it left none. */
    Optional<InputStream> openArtifacts(RemoteJob job) throws IOException;
}
