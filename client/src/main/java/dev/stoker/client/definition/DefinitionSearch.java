package dev.stoker.client.definition;

import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.yaml.Yaml;
import dev.stoker.definitions.yaml.YamlReader;
import java.io.IOException;
import java.nio.file.FileSystemLoopException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** Finds the files below a folder that may be pipelines. In doubt a file counts as one, so that its mistake is reported. */
public final class DefinitionSearch {
    private static final Pattern EXTENSION = Pattern.compile("(?is).*\\.(ya?ml|json)");
    private static final Set<String> TELLING_FIELDS = Set.of("schedule", "trigger", "finally", "defaults", "params");

    private DefinitionSearch() {}

    /** In the order of their paths. {@code skips} gets a sentence for what is left out. Throws {@link InvalidDefinition}. */
    public static List<Path> below(Path folder, Consumer<String> skips) {
        List<Path> found = new ArrayList<>();
        for (Path path : entries(folder)) {
            if (!path.equals(folder) && isHidden(path)) {
                skips.accept("Skipped " + path + ": it is hidden");
            } else if (mayBePipeline(path)) {
                found.add(path);
            } else {
                skips.accept("Skipped " + path + ": it is not a pipeline");
            }
        }
        return found;
    }

    /** YAML and JSON files, and the hidden folders that were not entered. */
    private static Set<Path> entries(Path folder) {
        Set<Path> entries = new TreeSet<>();
        try {
            Files.walkFileTree(
                    folder, Set.of(FileVisitOption.FOLLOW_LINKS), Integer.MAX_VALUE, new SimpleFileVisitor<>() {
                        @Override
                        public FileVisitResult preVisitDirectory(Path inner, BasicFileAttributes attributes) {
                            if (inner.equals(folder) || !isHidden(inner)) {
                                return FileVisitResult.CONTINUE;
                            }
                            entries.add(inner);
                            return FileVisitResult.SKIP_SUBTREE;
                        }

                        @Override
                        public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
                            if (!attributes.isOther()
                                    && EXTENSION.matcher(file.toString()).matches()) {
                                entries.add(file);
                            }
                            return FileVisitResult.CONTINUE;
                        }

                        @Override
                        public FileVisitResult visitFileFailed(Path file, IOException failure) throws IOException {
                            if (failure instanceof FileSystemLoopException
                                    || (!file.equals(folder) && isHidden(file))) {
                                return FileVisitResult.CONTINUE;
                            }
                            throw failure;
                        }
                    });
        } catch (IOException e) {
            throw new Problems().fatal(Position.of(folder.toString()), "cannot read it: " + Texts.reason(e), null);
        }
        return entries;
    }

    private static boolean isHidden(Path path) {
        return String.valueOf(path.getFileName()).startsWith(".");
    }

    private static boolean mayBePipeline(Path path) {
        String file = path.toString();
        boolean isJson = file.toLowerCase(Locale.ROOT).endsWith(".json");
        if (isJson && path.toFile().length() > Limits.FILE_BYTES) {
            return false;
        }
        try {
            String text = DefinitionFiles.text(file, new Problems());
            if (text.lines().allMatch(line -> line.isBlank() || line.strip().startsWith("#"))
                    || (isJson && !text.contains("\"step"))) {
                return false;
            }
            return YamlReader.documents(file, text, new Problems()).stream()
                    .anyMatch(document -> document instanceof Yaml.Mapping root && isLikePipeline(root));
        } catch (InvalidDefinition e) {
            return true;
        }
    }

    private static boolean isLikePipeline(Yaml.Mapping root) {
        Set<String> keys = root.entries().keySet();
        boolean isDataprocTemplate =
                root.items("jobs").stream().anyMatch(job -> job instanceof Yaml.Mapping fields && fields.has("stepId"));
        return keys.contains("steps")
                || isDataprocTemplate
                || (keys.contains("name")
                        && (Texts.closest("steps", keys).isPresent() || !Collections.disjoint(keys, TELLING_FIELDS)));
    }
}
