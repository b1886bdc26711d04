package dev.stoker.agent;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * In an executor, stops Spark from writing rows where the driver cannot see them. Spark itself commits such a job as if
 * it had no rows. No list of volumes tells what is shared, so the executor makes a file and asks if the driver sees it.
 */
public final class WriteGuard {
    /** What an executor asks of its driver. */
    interface Driver {
        boolean canSee(Path file) throws IOException;

        void report(boolean refused, String message) throws IOException;
    }

    /** Where commit protocols keep a job's files until it ends. The first group is the job's output folder. */
    private static final Pattern UNCOMMITTED =
            Pattern.compile("(.*?)/(_temporary|\\.spark-staging-[^/]*|\\.hive-staging[^/]*)(/.*)?");

    private static final Pattern STATE = Pattern.compile("(.*)/state/\\d+(/.*)?");
    private static final int FOLDERS_REMEMBERED = 10_000;

    private static volatile @Nullable WriteGuard installed;

    private final Driver driver;
    private final @Nullable Path workspace;
    /** The folders that need not be checked again. */
    private final Set<Path> checkedFolders = ConcurrentHashMap.newKeySet();

    @SuppressWarnings("ThreadLocalUsage") // An executor has one guard.
    private final ThreadLocal<@Nullable Path> staging = new ThreadLocal<>();

    /** {@code workspace} is where the driver has the run's workspace, if there is one. */
    WriteGuard(Driver driver, @Nullable String workspace) {
        this.driver = driver;
        this.workspace = workspace == null ? null : Path.of(workspace);
    }

    void install() {
        installed = this;
    }

    /** {@link WriteHook} has Hadoop call this. */
    public static void beforeWrite(File file, boolean isFolder) throws IOException {
        WriteGuard guard = installed;
        if (guard != null) {
            Writer writer = StackWalker.getInstance()
                    .walk(frames -> Writer.of(frames.map(frame -> frame.getClassName() + "#" + frame.getMethodName())));
            Path path = file.toPath().toAbsolutePath();
            guard.check(isFolder ? path : requireNonNullElse(path.getParent(), path), writer);
        }
    }

    /** {@code path} is the folder that is made, or that a file is made in. */
    void check(Path path, Writer writer) throws IOException {
        if (writer == Writer.STAGING) {
            staging.set(path);
        }
        Path staged = staging.get();
        if (staged != null && path.startsWith(staged)) {
            return;
        }
        Matcher uncommitted = UNCOMMITTED.matcher(path.toString());
        Matcher state = STATE.matcher(path.toString());
        if (writer == Writer.STATE) {
            if (state.matches()) {
                warnOfState(Path.of(state.group(1)), path);
            }
        } else if (uncommitted.matches()) {
            refuseUnlessShared(Path.of(uncommitted.group(1)), path);
        } else if (writer == Writer.DATA) {
            refuseUnlessShared(path, path);
        }
    }

    private void warnOfState(Path checkpoint, Path path) throws IOException {
        if (remember(checkpoint) && !isShared(path)) {
            driver.report(
                    false,
                    "the checkpoint " + checkpoint + " is not shared between this step's pods, so the stream's state"
                            + " is lost with an executor; keep it in the workspace, on a volume claim or behind a URI");
        }
    }

    private void refuseUnlessShared(Path folder, Path path) throws IOException {
        if (checkedFolders.contains(folder)) {
            return;
        } else if (isShared(path)) {
            remember(folder);
            return;
        }
        String message = whyRefused(folder);
        driver.report(true, message);
        throw new IOException(message);
    }

    private String whyRefused(Path folder) {
        if (workspace != null && folder.startsWith(workspace) && !Files.isDirectory(workspace)) {
            return folder + " is not shared: it is in the workspace, which this step's executors do not mount. Set"
                    + " spark.executors.workspace: true (with workspace.accessMode: ReadWriteMany, if they run on other nodes), or write to a volume claim or a URI";
        }
        return folder + " is not shared: it is on each pod's own disk, so the rows that executors write there"
                + " would be lost. Write to the pipeline's workspace (with one, tables go there by themselves), a volume"
                + " claim or a URI. If this is meant, set " + SharedDisks.ALLOW + ": true in spark.conf";
    }

    /** Returns whether the folder was not known before. */
    private boolean remember(Path folder) {
        if (checkedFolders.size() >= FOLDERS_REMEMBERED) {
            checkedFolders.clear();
        }
        return checkedFolders.add(folder);
    }

    private boolean isShared(Path path) throws IOException {
        Path folder = path;
        while (!Files.isDirectory(folder)) {
            folder = requireNonNull(folder.getParent());
        }
        // Readers ignore a name that starts with an underscore, and a state store ignores one with no dot.
        Path probe = folder.resolve("_stoker-" + UUID.randomUUID());
        try {
            Files.createFile(probe);
        } catch (IOException e) {
            // A volume counts as shared here, so that Spark's own write fails with the real reason.
            return !Files.getFileStore(folder).equals(Files.getFileStore(requireNonNull(folder.getRoot())));
        }
        try {
            return driver.canSee(probe);
        } finally {
            var unused = probe.toFile().delete();
        }
    }
}
