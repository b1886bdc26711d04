package dev.stoker.activities.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.io.MoreFiles;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.run.Names;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Where each thing lies in the store. */
public final class Store {
    public static final String LAYOUT = "v1";

    /** With a job namespace after it, the address of a store that a worker serves. */
    public static final String IN_CLUSTER = "kubernetes://";

    private static final String OPEN = ".inprogress";

    /** Gets each line as it is first saved. */
    public interface Tap {
        Consumer<LogLine> of(AttemptRef attempt, String source);
    }

    private final Path root;
    private final String name;
    private final @Nullable Remote remote;
    private final Tap tap;

    public Store(Path folder) {
        this(folder.toAbsolutePath().resolve(LAYOUT), folder.toString(), null, (attempt, source) -> line -> {});
    }

    private Store(Path root, String name, @Nullable Remote remote, Tap tap) {
        this.root = root;
        this.name = name;
        this.remote = remote;
        this.tap = tap;
    }

    /** {@code STOKER_STORE}, or else the user's state folder. Throws {@link BadValue}. */
    public static Store fromEnvironment(Map<String, String> env) {
        String set = env.getOrDefault("STOKER_STORE", "");
        if (set.startsWith(IN_CLUSTER)) {
            // Only its worker writes there, so what runs on this machine stays among the copies.
            return elsewhere(env, set, null);
        } else if (Locations.isUri(set)) {
            S3Remote bucket = new S3Remote(set, env);
            return elsewhere(env, set, bucket.origin(), bucket);
        }
        return new Store(set.isEmpty() ? userFolder(env, "XDG_STATE_HOME", ".local/state") : Path.of(set));
    }

    /** A store that is not on this machine, with a folder in the user's cache for its copies. */
    public static Store elsewhere(Map<String, String> env, String name, @Nullable Remote remote) {
        return elsewhere(env, name, "", remote);
    }

    /** The same where the name means a different store on each server. {@code origin} tells this server from others. */
    public static Store elsewhere(Map<String, String> env, String name, String origin, @Nullable Remote remote) {
        Store copies = new Store(Copies.folder(userFolder(env, "XDG_CACHE_HOME", ".cache"), name, origin));
        return new Store(copies.root, name, remote, copies.tap);
    }

    public boolean isCopy() {
        return Locations.isUri(name);
    }

    public Store tapped(Tap other) {
        return new Store(root, name, remote, other);
    }

    /** This machine's folder alone, for a reader that must not write to the others'. */
    public Store unmirrored() {
        return new Store(root, name, null, tap);
    }

    public Mirror mirror() {
        return new Mirror(this, remote);
    }

    public Tap tap() {
        return tap;
    }

    @Override
    public String toString() {
        return name;
    }

    /** Stoker's folder in one of the user's base folders. */
    public static Path userFolder(Map<String, String> env, String variable, String fallback) {
        String base = env.getOrDefault(variable, "");
        Path home = Path.of(env.getOrDefault("HOME", System.getProperty("user.home")));
        return (base.isEmpty() ? home.resolve(fallback) : Path.of(base)).resolve("stoker");
    }

    public Path root() {
        return root;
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

    /** Holds a log for each of the attempt's processes or pods. */
    public Path logs(AttemptRef attempt) {
        return logs(attempt.run(), attempt.step()).resolve(String.valueOf(attempt.number()));
    }

    /** Holds a folder for each attempt. */
    public Path logs(RunRef run, String step) {
        return run(run).resolve("logs").resolve(ofStep(step));
    }

    private static String ofStep(String step) {
        return Names.slug(step, 40) + "-" + Texts.hash(step, 8);
    }

    public Path samples(AttemptRef attempt, String source) {
        return logs(attempt).resolve(Names.label(source) + ".samples.json");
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
        return usage(attempt.run())
                .resolve(ofStep(attempt.step()) + "-" + attempt.number() + "-" + Names.label(source) + ".json");
    }

    /** {@code source} is step, driver or executor-N. */
    public Path log(AttemptRef attempt, String source) {
        return logs(attempt).resolve(Names.label(source) + ".log");
    }

    public Path progress(AttemptRef attempt) {
        return logs(attempt).resolve("progress.json");
    }

    /** Holds Spark's event logs side by side, as a History Server reads them. */
    public Path events() {
        return root.resolve("events");
    }

    /** It has Spark's own ending for an open log until {@link #closeEvents}, or a History Server would read it only once. */
    public Path events(AttemptRef attempt) {
        Path closed = closedEvents(attempt);
        return Files.exists(closed) ? closed : Path.of(closed + OPEN);
    }

    public void closeEvents(AttemptRef attempt) {
        var unused = events(attempt).toFile().renameTo(closedEvents(attempt).toFile());
    }

    private Path closedEvents(AttemptRef attempt) {
        return events().resolve(Names.label(attempt.run().key()) + "-" + attempt.name());
    }

    /** The event logs of a run, fetched if they are elsewhere. */
    public List<Path> events(RunRef run) {
        Path start = events().resolve(Names.label(run.key()) + "-");
        mirror().pull(start);
        return list(events()).stream()
                .filter(log -> log.toString().startsWith(start.toString()))
                .filter(log -> !log.toString().endsWith(OPEN)
                        || !Files.exists(log.resolveSibling(MoreFiles.getNameWithoutExtension(log))))
                .toList();
    }

    public Path cache() {
        return root.resolve("cache");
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
    Path givenUp() {
        return root.resolve("given-up");
    }

    /** Holds an empty file for each namespace, other than a worker's own, that the installation has used. */
    public Path namespaces(String installation) {
        return root.resolve("namespaces").resolve(installation);
    }

    /** Holds a folder for each namespace, with a file for each run that ran in it. */
    public Path shares() {
        return root.resolve("shares");
    }

    /** Holds a file for each job and cluster that the installation has ordered from a service, and not yet removed. */
    public Path clusters(String installation) {
        return root.resolve("clusters").resolve(Names.label(installation));
    }

    public Path locks() {
        return root.resolve("locks");
    }

    /** Makes a folder of the store. A store that this creates is for its owner alone, since logs may be private. */
    public Path create(Path folder) throws IOException {
        Path top = requireNonNull(root.getParent());
        if (!Files.isDirectory(top)) {
            Files.createDirectories(top);
            Files.setPosixFilePermissions(top, PosixFilePermissions.fromString("rwx------"));
        }
        return Files.createDirectories(folder);
    }

    /** Replaces a file in one step, so that a reader never sees half of it. */
    public void write(Path file, byte[] content) throws IOException {
        Files.move(Files.write(part(file), content), file, StandardCopyOption.ATOMIC_MOVE);
    }

    /** A name beside the file, which no listing shows, to write it under first. */
    public Path part(Path file) throws IOException {
        return create(requireNonNull(file.getParent())).resolve("." + UUID.randomUUID() + ".part");
    }

    /** The file that a key from elsewhere names, unless it would lie outside the store. */
    public Optional<Path> file(String key) {
        return key.matches("[\\w-][\\w.-]*+(/[\\w-][\\w.-]*+)*+") ? Optional.of(root.resolve(key)) : Optional.empty();
    }

    /** A file, or the files below a folder, by their keys. */
    public List<Remote.Entry> entries(Path path) {
        BasicFileAttributes found =
                Disk.attributes(path, LinkOption.NOFOLLOW_LINKS).orElse(null);
        if (found != null && found.isDirectory()) {
            return list(path).stream().flatMap(entry -> entries(entry).stream()).toList();
        }
        return found != null && found.isRegularFile()
                ? List.of(new Remote.Entry(
                        root.relativize(path).toString(),
                        found.size(),
                        found.lastModifiedTime().toInstant()))
                : List.of();
    }

    /** The files whose keys start so, in a folder of the store. */
    public List<Remote.Entry> entries(String prefix) {
        return file(prefix.substring(0, Math.max(0, prefix.lastIndexOf('/')))).stream()
                .flatMap(folder -> list(folder).stream())
                .filter(entry -> root.relativize(entry).toString().startsWith(prefix))
                .flatMap(entry -> entries(entry).stream())
                .toList();
    }

    public void writeJson(Path file, Object value) throws IOException {
        write(file, Json.write(value).getBytes(UTF_8));
    }

    /**
     * Empty for a file that is missing and, with a warning, for one that is damaged. Throws {@link Refused} or
     * {@link Unavailable} if it cannot be read.
     */
    public static <T> Optional<T> readJson(Path file, Class<T> type) {
        return Disk.json(file, type);
    }

    /** Throws {@link Refused} or {@link Unavailable} if that cannot be known. */
    public static boolean isFile(Path path) {
        return Disk.isFile(path);
    }

    /** A folder's entries by name; none if it is missing. Throws {@link Refused} or {@link Unavailable} if it cannot be read. */
    public static List<Path> list(Path folder) {
        return Disk.list(folder).stream()
                .filter(entry -> !entry.toString().endsWith(".part"))
                .toList();
    }

    public static List<Path> list(Path folder, String ending) {
        return list(folder).stream()
                .filter(entry -> entry.toString().endsWith(ending))
                .toList();
    }

    /** Removes a folder and all in it, read-only folders too, and never follows a link. */
    public static void delete(Path path) throws IOException {
        if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
            try {
                Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rwx------"));
                try (DirectoryStream<Path> entries = Files.newDirectoryStream(path)) {
                    for (Path entry : entries) {
                        delete(entry);
                    }
                }
            } catch (NoSuchFileException e) {
                return;
            }
        }
        Files.deleteIfExists(path);
    }
}
