package dev.stoker.activities.calendar;

import com.google.common.base.CharMatcher;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.store.BucketSearch;
import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.WaitValues;
import dev.stoker.workflows.state.Standing;
import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

/** Looks for the files and objects that steps wait for, in the places that the worker's policy allows. */
public final class FileWaits implements AutoCloseable {
    /** The most names that one look reads. */
    private static final int MAX_NAMES = 100_000;

    private static final Pattern OBJECT = Pattern.compile("s3a?://([^/]+)/(.*)", Pattern.DOTALL);
    private static final CharMatcher WILDCARDS = CharMatcher.anyOf("*?[{");

    private final List<String> places;
    private final boolean anywhere;
    private final BucketSearch buckets;

    /**
     * @param places folders, and buckets with or without a folder
     * @param localSteps whether runs may have steps on this machine. Those could look anywhere, so with no places listed waits may too.
     */
    public FileWaits(List<String> places, boolean localSteps, Map<String, String> env) {
        this.places = places.stream()
                .map(place -> plain(place).replaceAll("/*$", "") + "/")
                .toList();
        this.anywhere = localSteps && places.isEmpty();
        this.buckets = new BucketSearch(env);
    }

    public Standing look(String file) {
        try {
            return find(WaitValues.file(file))
                    .map(path -> new Standing(Standing.Verdict.MET, path + " exists", Map.of("path", path), List.of()))
                    .orElseGet(() -> Standing.of(
                            Standing.Verdict.WAITING,
                            WILDCARDS.matchesAnyOf(file) ? "nothing matches " + file : file + " does not exist"));
        } catch (Refused | BadValue e) {
            return Standing.of(Standing.Verdict.REFUSED, String.valueOf(e.getMessage()));
        } catch (PatternSyntaxException e) {
            return Standing.of(Standing.Verdict.REFUSED, Texts.quote(file) + " is not a glob: " + e.getDescription());
        } catch (InvalidPathException e) {
            return Standing.of(Standing.Verdict.REFUSED, Texts.quote(file) + " is not a path: " + e.getReason());
        } catch (Unavailable e) {
            return Standing.of(Standing.Verdict.UNKNOWN, e.getMessage());
        }
    }

    private Optional<String> find(String file) {
        String fixed = plain(fixedPart(file));
        if (!anywhere && places.stream().noneMatch(fixed::startsWith)) {
            throw new Refused("the worker's policy refuses it, by the rule 'waitPlaces': " + Texts.quote(file)
                    + (places.isEmpty() ? " is in no listed place" : " is in none of: " + String.join(", ", places)));
        }
        Matcher object = OBJECT.matcher(file);
        if (object.matches()) {
            return findObject(object.group(1), object.group(2)).map(key -> file.substring(0, object.start(2)) + key);
        }
        return findFile(file).map(Path::toString);
    }

    private Optional<String> findObject(String bucket, String pattern) {
        if (WILDCARDS.matchesAnyOf(bucket)) {
            throw new Refused("a bucket's name cannot be a glob");
        }
        if (WILDCARDS.matchesNoneOf(pattern)) {
            // Keys are listed in order, so the object itself would come first. A name that ends in a slash is a folder
            // with anything in it.
            return buckets.find(
                    bucket,
                    pattern,
                    keys -> keys.findFirst()
                            .filter(key -> key.equals(pattern) || pattern.endsWith("/"))
                            .map(key -> pattern));
        }
        PathMatcher glob = DiskGlob.matcher(pattern);
        AtomicInteger read = new AtomicInteger();
        return buckets.find(
                bucket,
                fixedPart(pattern),
                keys -> keys.filter(key -> {
                            requireWithinLimit(read.incrementAndGet());
                            return glob.matches(Path.of(key));
                        })
                        .findFirst());
    }

    private Optional<Path> findFile(String pattern) {
        if (WILDCARDS.matchesNoneOf(pattern)) {
            return Optional.of(Path.of(pattern)).filter(this::existsInAPlace);
        }
        String fixed = fixedPart(pattern);
        Path start = Path.of(fixed.substring(0, fixed.lastIndexOf('/') + 1));
        String rest = pattern.substring(fixed.lastIndexOf('/') + 1).replaceAll("/+$", "");
        AtomicInteger read = new AtomicInteger();
        return new DiskGlob(start, this::existsInAPlace, () -> requireWithinLimit(read.incrementAndGet())).find(rest);
    }

    /** What a link leads to outside the places counts as absent, so that a link tells nothing about the rest of the disk. */
    private boolean existsInAPlace(Path path) {
        if (anywhere) {
            return Disk.attributes(path).isPresent();
        }
        Optional<Path> real = realPath(path);
        return real.isPresent()
                && places.stream()
                        .filter(place -> place.startsWith("/"))
                        .flatMap(place -> realPath(Path.of(place)).stream())
                        .anyMatch(real.get()::startsWith);
    }

    private static Optional<Path> realPath(Path path) {
        try {
            return Optional.of(path.toRealPath());
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    private static void requireWithinLimit(int read) {
        if (read > MAX_NAMES) {
            throw new Refused("the glob has more than the limit of " + MAX_NAMES
                    + " names to look through; make its fixed start longer");
        }
    }

    private static String fixedPart(String pattern) {
        int wildcard = WILDCARDS.indexIn(pattern);
        return wildcard < 0 ? pattern : pattern.substring(0, wildcard);
    }

    private static String plain(String place) {
        return place.replaceFirst("^s3a:", "s3:");
    }

    @Override
    public void close() {
        buckets.close();
    }
}
