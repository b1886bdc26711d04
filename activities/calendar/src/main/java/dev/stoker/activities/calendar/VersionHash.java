package dev.stoker.activities.calendar;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.RunOptions;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Names a version by all that decides what its runs do. The file's path is left out, since it differs between checkouts. */
public final class VersionHash {
    private static final int LENGTH = 12;

    private VersionHash() {}

    public static String of(String text, RunOptions options) {
        Map<String, String> files = new TreeMap<>(options.large());
        options.files().forEach((path, content) -> files.put(path, Texts.hash(content)));
        List<@Nullable Object> parts = Arrays.asList(
                text,
                files,
                new TreeMap<>(options.params()),
                options.profile(),
                requireNonNullElse(options.on(), RunOptions.KUBERNETES),
                options.namespace());
        return Texts.hash(Json.write(parts), LENGTH);
    }
}
