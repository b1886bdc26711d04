package dev.stoker.activities.store;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Names;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.RunRef;
import java.nio.file.Path;
import java.util.Optional;

/**
 * Where each thing lies in a store. It only computes paths. Workers of several releases can share a store, so a path
 * never changes within a {@link #VERSION}.
 *
 * @param root the folder of this version of the layout, below the store's own folder
 */
public record StoreLayout(Path root) {
    public static final String VERSION = "v1";

    static final String STATUS_FILE = "status.json";
    static final String INPUT_SUFFIX = ".input.json";
    private static final String STATE_SUFFIX = ".state.json";
    private static final String RETENTION_FILE = "retention.json";
    private static final String CACHE_FOLDER = "cache";

    static StoreLayout in(Path storeFolder) {
        return new StoreLayout(storeFolder.toAbsolutePath().resolve(VERSION));
    }

    /** Whether the file with this key is rewritten in place. Every other file only grows. */
    static boolean isRewritten(String key) {
        return key.endsWith(STATUS_FILE)
                || key.endsWith(INPUT_SUFFIX)
                || key.endsWith(STATE_SUFFIX)
                || key.startsWith(CACHE_FOLDER + "/")
                || key.equals(RETENTION_FILE);
    }

    /** A file's key is its path below the root, which is also its name in a {@link Remote}. */
    public String keyOf(Path file) {
        return root.relativize(file).toString();
    }

    /** The file that a key names, or empty if it would lie outside the store. Keys from a remote are not trusted. */
    public Optional<Path> fileOf(String key) {
        return key.matches("[\\w-][\\w.-]*+(/[\\w-][\\w.-]*+)*+") ? Optional.of(root.resolve(key)) : Optional.empty();
    }

    public Path runs() {
        return root.resolve("runs");
    }

    /** Holds a folder for each run that has had this id. */
    public Path runs(String id) {
        return runs().resolve(Names.label(id));
    }

    public Path run(RunRef run) {
        return runs(run.id()).resolve(Names.label(run.key()));
    }

    /** The run's last saved status. */
    public Path status(RunRef run) {
        return statusIn(run(run));
    }

    /** The definition of a closed run. It lies beside the run's folder, since a worker of any release serves all that is inside to the run's namespace. */
    public Path input(RunRef run) {
        return Path.of(run(run) + INPUT_SUFFIX);
    }

    /** The state in which the run closed. Like its {@link #input}, it is not served. */
    public Path state(RunRef run) {
        return Path.of(run(run) + STATE_SUFFIX);
    }

    static Path statusIn(Path runFolder) {
        return runFolder.resolve(STATUS_FILE);
    }

    /** Holds a folder for each attempt of the step. */
    public Path logs(RunRef run, String step) {
        return run(run).resolve("logs").resolve(stepName(step));
    }

    /** Holds a log for each of the attempt's processes or pods. */
    public Path logs(AttemptRef attempt) {
        return logs(attempt.run(), attempt.step()).resolve(String.valueOf(attempt.number()));
    }

    /** {@code source} is step, driver or executor-N. */
    public Path log(AttemptRef attempt, String source) {
        return logs(attempt).resolve(Names.label(source) + ".log");
    }

    /** The measurements so far of a pod that is still running. */
    public Path samples(AttemptRef attempt, String source) {
        return logs(attempt).resolve(Names.label(source) + ".samples.json");
    }

    /** How far the attempt's Spark application has come. */
    public Path progress(AttemptRef attempt) {
        return logs(attempt).resolve("progress.json");
    }

    /** Holds the index of saved runs, which {@link IndexLayout} describes. */
    public Path index() {
        return root.resolve("index");
    }

    public Path usage() {
        return root.resolve("usage");
    }

    public Path usage(String pipeline) {
        return usage().resolve(Names.label(pipeline));
    }

    public Path usage(RunRef run) {
        return usage(run.pipeline()).resolve(Names.label(run.key()));
    }

    public Path usage(AttemptRef attempt, String source) {
        String name = stepName(attempt.step()) + "-" + attempt.number() + "-" + Names.label(source) + ".json";
        return usage(attempt.run()).resolve(name);
    }

    /** Holds Spark's event logs side by side, as a History Server reads them. */
    public Path events() {
        return root.resolve("events");
    }

    /** What the path of each of the run's event logs starts with. */
    Path eventLogPrefix(RunRef run) {
        return events().resolve(Names.label(run.key()) + "-");
    }

    Path closedEventLog(AttemptRef attempt) {
        return Path.of(eventLogPrefix(attempt.run()) + attempt.name());
    }

    /** Holds a folder for each run that has artifacts. It lies apart from the runs' own, which readers copy whole. */
    public Path artifacts() {
        return root.resolve("artifacts");
    }

    public Path artifacts(RunRef run) {
        return artifacts().resolve(Names.label(run.key()));
    }

    public Path artifacts(AttemptRef attempt) {
        // Thousands of items can have the same slug, and two of them the same short hash.
        String step = Names.slug(attempt.step(), 40) + "-" + Texts.hash(attempt.step(), 20);
        return artifacts(attempt.run()).resolve(step).resolve(String.valueOf(attempt.number()));
    }

    Path artifact(AttemptRef attempt, String name) {
        return artifacts(attempt).resolve(Names.label(name));
    }

    /** Holds the cached results of steps. */
    public Path cache() {
        return root.resolve(CACHE_FOLDER);
    }

    /** Holds the workspace and scratch files of each local run. */
    public Path local() {
        return root.resolve("local");
    }

    /** Holds shipped files by their hashes. */
    public Path files() {
        return root.resolve("files");
    }

    /** Holds a file for each Temporal server's installation, with the old shipped files that it no longer needs. */
    public Path unneededFiles() {
        return root.resolve("given-up");
    }

    /** How long logs and usage are kept. */
    public Path retention() {
        return root.resolve(RETENTION_FILE);
    }

    /** Holds an empty file for each namespace, other than a worker's own, that the installation has used. */
    public Path namespaces(String installation) {
        return root.resolve("namespaces").resolve(installation);
    }

    /** Holds a folder for each namespace, with a file for each run that ran in it. */
    public Path shares() {
        return root.resolve("shares");
    }

    /** Holds a file for each job and cluster that the installation has asked a service for, and not yet removed. */
    public Path clusters(String installation) {
        return root.resolve("clusters").resolve(Names.label(installation));
    }

    /** Holds one kind of the calendar's records, in a folder for each Temporal namespace. */
    public Path calendar(String kind) {
        return root.resolve("calendar").resolve(kind);
    }

    public Path locks() {
        return root.resolve("locks");
    }

    /** Holds the files over which logs' locks are spread. */
    public Path logLocks() {
        return root.resolve("log-locks");
    }

    /** The hash keeps apart steps whose names are the same once they are shortened. */
    private static String stepName(String step) {
        return Names.slug(step, 40) + "-" + Texts.hash(step, 8);
    }
}
