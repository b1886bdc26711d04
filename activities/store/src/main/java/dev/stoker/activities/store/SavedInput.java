package dev.stoker.activities.store;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A run's definition as it was given. The run's other options are in its {@link SavedState}.
 *
 * @param source the execution that was started with it
 * @param file the definition's name in messages
 * @param files by path, the hashes of the small files that came with it, and {@code large} those of the others
 */
public record SavedInput(
        String source, @Nullable String file, String text, Map<String, String> files, Map<String, String> large) {}
