package dev.stoker.cli;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Checks that what the README and the manual point at is there: pages, headings, files and test classes. */
class ManualTest {
    private static final Path ROOT = Path.of("../..");
    private static final Path README = ROOT.resolve("README.md");
    private static final List<String> SOURCE_FOLDERS =
            List.of("activities", "client", "definitions", "runners", "tools", "worker", "workflows");

    private static final Pattern LINK = Pattern.compile("(?:]\\(|src=\")([^)\"\\s]+)");
    private static final Pattern HEADING = Pattern.compile("(?m)^#+ (.+)$");
    private static final Pattern TEST_CLASS = Pattern.compile("`([A-Z]\\w+(?:Test|IT))`");
    private static final Pattern REPOSITORY_PATH = Pattern.compile(
            "(?<![\\w/.$-])((?:\\.ci|charts|docs|" + String.join("|", SOURCE_FOLDERS) + ")/[\\w./-]*\\w)");

    static List<Path> pages() throws IOException {
        try (Stream<Path> files = Files.list(ROOT.resolve("docs"))) {
            return Stream.concat(Stream.of(README), files.filter(ManualTest::isPage))
                    .toList();
        }
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("pages")
    void relativeLinksLeadToAFileAndAHeading(Path page) {
        assertThat(find(LINK, prose(page)))
                .filteredOn(link -> !link.matches("https?://.*") && !resolves(page, link))
                .as("broken links in %s", page)
                .isEmpty();
    }

    /** A path through {@code target} is left out, since only a build makes it. */
    @ParameterizedTest(name = "{0}")
    @MethodSource("pages")
    void pathsInTheRepositoryExist(Path page) {
        assertThat(find(REPOSITORY_PATH, read(page)))
                .filteredOn(path -> !path.contains("/target") && !Files.exists(ROOT.resolve(path)))
                .as("missing paths in %s", page)
                .isEmpty();
    }

    @Test
    void testsThatAreNamedExist() throws IOException {
        Set<String> files = new HashSet<>();
        for (String folder : SOURCE_FOLDERS) {
            addJavaFiles(ROOT.resolve(folder), files);
        }
        for (Path page : pages()) {
            assertThat(find(TEST_CLASS, read(page)))
                    .filteredOn(name -> !files.contains(name + ".java"))
                    .as("missing tests in %s", page)
                    .isEmpty();
        }
    }

    @Test
    void theReadmeListsEveryPage() throws IOException {
        assertThat(pages())
                .filteredOn(page -> !page.equals(README))
                .extracting(page -> "docs/" + page.getFileName())
                .isSubsetOf(find(LINK, prose(README)));
    }

    private static boolean resolves(Path page, String link) {
        String[] fileAndAnchor = link.split("#", 2);
        Path target = fileAndAnchor[0].isEmpty() ? page : page.resolveSibling(fileAndAnchor[0]);
        return Files.exists(target)
                && (fileAndAnchor.length == 1 || anchors(target).contains(fileAndAnchor[1]));
    }

    /** The anchors that GitHub makes of a page's headings. */
    private static Set<String> anchors(Path page) {
        return find(HEADING, prose(page)).stream()
                .map(heading -> heading.toLowerCase(Locale.ROOT))
                .map(heading -> heading.replaceAll("[^\\w -]", "").replace(' ', '-'))
                .collect(toSet());
    }

    private static void addJavaFiles(Path folder, Set<String> names) throws IOException {
        try (Stream<Path> entries = Files.list(folder)) {
            for (Path entry : entries.toList()) {
                if (entry.toString().endsWith(".java")) {
                    names.add(entry.getFileName().toString());
                } else if (Files.isDirectory(entry) && !entry.endsWith("target")) {
                    addJavaFiles(entry, names);
                }
            }
        }
    }

    private static boolean isPage(Path file) {
        return file.toString().endsWith(".md");
    }

    private static List<String> find(Pattern pattern, String text) {
        return pattern.matcher(text).results().map(match -> match.group(1)).toList();
    }

    /** A page without its code blocks, whose comments would look like headings. */
    private static String prose(Path page) {
        return read(page).replaceAll("(?ms)^```.*?^```$", "");
    }

    private static String read(Path page) {
        try {
            return Files.readString(page);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
