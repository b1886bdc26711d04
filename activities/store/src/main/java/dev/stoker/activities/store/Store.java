package dev.stoker.activities.store;

import dev.stoker.activities.support.Disk;
import dev.stoker.activities.support.UserFolders;
import dev.stoker.definitions.BadValue;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The handle on a store that runners and plug-ins are given. It only delegates: {@link StoreAddress} says where the store
 * is, {@link StoreLayout} defines and describes each path, and {@link Mirror} keeps a copy in step with its remote.
 * Plug-ins link against these members, so new paths go in the layout alone.
 */
public final class Store {
    public static final String LAYOUT = StoreLayout.VERSION;

    /** With a job namespace after it, the address of a store that a worker serves. */
    public static final String IN_CLUSTER = StoreAddress.SERVED_SCHEME;

    /** Gets each line of a log when it is first saved. The store only carries it to the runners, which call it. */
    public interface Tap {
        Consumer<LogLine> of(AttemptRef attempt, String source);
    }

    private final StoreLayout layout;
    private final StoreAddress address;
    private final @Nullable Remote remote;
    private final Tap tap;

    public Store(Path folder) {
        this(StoreLayout.in(folder), new StoreAddress(folder.toString()), null);
    }

    Store(StoreLayout layout, StoreAddress address, @Nullable Remote remote) {
        this(layout, address, remote, (attempt, source) -> line -> {});
    }

    private Store(StoreLayout layout, StoreAddress address, @Nullable Remote remote, Tap tap) {
        this.layout = layout;
        this.address = address;
        this.remote = remote;
        this.tap = tap;
    }

    /** Opens the store that {@code STOKER_STORE} names, or else the user's own. Throws {@link BadValue}. */
    public static Store fromEnvironment(Map<String, String> env) {
        return StoreAddress.fromEnvironment(env).open(env);
    }

    /** Kept for plug-ins; see {@link StoreAddress#openCopy}. */
    public static Store elsewhere(Map<String, String> env, String name, @Nullable Remote remote) {
        return new StoreAddress(name).openCopy(env, "", remote);
    }

    public StoreLayout layout() {
        return layout;
    }

    /** Whether the folder is this machine's copy of a remote store. */
    public boolean isCopy() {
        return address.kind() != StoreAddress.Kind.FOLDER;
    }

    /** The job namespace whose part of a worker's store this is, if it is one. */
    public Optional<String> servedNamespace() {
        return address.kind() == StoreAddress.Kind.SERVED
                ? Optional.of(address.text().substring(IN_CLUSTER.length()))
                : Optional.empty();
    }

    public Mirror mirror() {
        return new Mirror(this, remote);
    }

    /** This machine's folder alone, for a reader that must not write to the remote. */
    public Store unmirrored() {
        return new Store(layout, address, null, tap);
    }

    public Tap tap() {
        return tap;
    }

    public Store tapped(Tap other) {
        return new Store(layout, address, remote, other);
    }

    @Override
    public String toString() {
        return address.text();
    }

    public Path root() {
        return layout.root();
    }

    public Path runs() {
        return layout.runs();
    }

    public Path runs(String id) {
        return layout.runs(id);
    }

    public Path run(RunRef run) {
        return layout.run(run);
    }

    public Path logs(RunRef run, String step) {
        return layout.logs(run, step);
    }

    public Path logs(AttemptRef attempt) {
        return layout.logs(attempt);
    }

    public Path log(AttemptRef attempt, String source) {
        return layout.log(attempt, source);
    }

    public Path samples(AttemptRef attempt, String source) {
        return layout.samples(attempt, source);
    }

    public Path progress(AttemptRef attempt) {
        return layout.progress(attempt);
    }

    public Path usage() {
        return layout.usage();
    }

    public Path usage(String pipeline) {
        return layout.usage(pipeline);
    }

    public Path usage(RunRef run) {
        return layout.usage(run);
    }

    public Path usage(AttemptRef attempt, String source) {
        return layout.usage(attempt, source);
    }

    public Path events() {
        return layout.events();
    }

    public Path cache() {
        return layout.cache();
    }

    public Path local() {
        return layout.local();
    }

    public Path files() {
        return layout.files();
    }

    public Path namespaces(String installation) {
        return layout.namespaces(installation);
    }

    public Path shares() {
        return layout.shares();
    }

    public Path clusters(String installation) {
        return layout.clusters(installation);
    }

    public Path locks() {
        return layout.locks();
    }

    public Path logLocks() {
        return layout.logLocks();
    }

    /** See {@link StoreLayout#fileOf}. */
    public Optional<Path> file(String key) {
        return layout.fileOf(key);
    }

    /** The attempt's Spark event log, whose name changes with {@link #closeEvents}. */
    public Path events(AttemptRef attempt) {
        return new EventLogFiles(layout).of(attempt);
    }

    public void closeEvents(AttemptRef attempt) {
        new EventLogFiles(layout).close(attempt);
    }

    /** The event logs of a run, which are first fetched from the remote. */
    public List<Path> events(RunRef run) {
        return new EventLogFiles(layout).fetch(run, mirror());
    }

    /** A file, or the files below a folder. */
    public List<Remote.Entry> entries(Path path) {
        return new FolderListing(layout).below(path);
    }

    /** The files in this machine's folder whose keys start with the prefix. */
    public List<Remote.Entry> entries(String prefix) {
        return new FolderListing(layout).withPrefix(prefix);
    }

    /** Makes a folder of the store. */
    public Path create(Path folder) throws IOException {
        return new AtomicWriter(layout).createFolder(folder);
    }

    /** A name beside the file, which no listing shows, to write it under before renaming it. */
    public Path part(Path file) throws IOException {
        return new AtomicWriter(layout).partialFileFor(file);
    }

    /** Replaces a file in one step. */
    public void write(Path file, byte[] content) throws IOException {
        new AtomicWriter(layout).write(file, content);
    }

    public void writeJson(Path file, Object value) throws IOException {
        new AtomicWriter(layout).writeJson(file, value);
    }

    /** Kept for plug-ins; see {@link Disk#readJson}. */
    public static <T> Optional<T> readJson(Path file, Class<T> type) {
        return Disk.readJson(file, type);
    }

    /** Kept for plug-ins; see {@link Disk#list(Path)}. */
    public static List<Path> list(Path folder) {
        return Disk.list(folder);
    }

    /** Kept for plug-ins; see {@link Disk#list(Path, String)}. */
    public static List<Path> list(Path folder, String suffix) {
        return Disk.list(folder, suffix);
    }

    /** Kept for plug-ins; see {@link Disk#deleteTree}. */
    public static void delete(Path path) throws IOException {
        Disk.deleteTree(path);
    }

    /** Kept for plug-ins; see {@link UserFolders#of}. */
    public static Path userFolder(Map<String, String> env, String variable, String fallback) {
        return UserFolders.of(env, variable, fallback);
    }
}
