package dev.stoker.importer.source;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Sets;
import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problem;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.yaml.Yaml;
import dev.stoker.definitions.yaml.YamlReader;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A file that is being imported. It knows which values were read, and so can name each that was not. */
public final class Source {
    public final Path file;

    private final String displayName;
    private final Map<String, String> locations;
    private final List<Yaml> documents;
    private final Set<Yaml> entered = Sets.newIdentityHashSet();
    private final Set<Yaml> used = Sets.newIdentityHashSet();
    private final IdentityHashMap<Yaml, Value> replaced = new IdentityHashMap<>();
    private final IdentityHashMap<Yaml, Yaml> embedded = new IdentityHashMap<>();
    private final Set<Problem> problems = new LinkedHashSet<>();

    /** {@code locations} maps the starts of URIs to others. Throws {@link InvalidDefinition} if it is not YAML. */
    public Source(String file, String text, Map<String, String> locations) {
        Problems syntax = new Problems();
        this.file = Path.of(file);
        this.displayName = file;
        this.locations = locations;
        this.documents = YamlReader.documents(file, text, syntax);
        if (syntax.errors() > 0) {
            throw syntax.refusal();
        }
    }

    public List<SourceNode> documents() {
        return documents.stream()
                .map(document -> new SourceNode(this, document, document.at(), ""))
                .toList();
    }

    /**
     * Its lines keep their numbers in the file. A bare placeholder is quoted, since it is no YAML until it is filled.
     */
    Yaml embed(Yaml.Text text, SourceNode place) {
        return embedded.computeIfAbsent(text, absent -> {
            String quoted = text.value().replaceAll("(?m)^( *(?:[\\w./-]+: +|- +))(\\{\\{[^'\\n]*)$", "$1'$2'");
            try {
                return YamlReader.read(
                        displayName,
                        "\n".repeat(text.at().line() - (quoted.contains("\n") ? 0 : 1)) + quoted,
                        new Problems());
            } catch (InvalidDefinition e) {
                throw place.refuse(place.path() + " is " + e.problems().get(0).message(), null);
            }
        });
    }

    void enter(Yaml value) {
        entered.add(value);
    }

    void use(Yaml value) {
        used.add(value);
    }

    void replace(Yaml value, Value by) {
        replaced.put(value, by);
    }

    boolean isUsed(Yaml value) {
        return used.contains(value);
    }

    Value value(Yaml.Text text) {
        return Optional.ofNullable(replaced.get(text)).orElseGet(() -> Value.of(mapped(text.value())));
    }

    /** Applies --map. The longest matching prefix wins, and it must end at the boundary of a path segment. */
    String mapped(String text) {
        if (locations.isEmpty()) {
            return text;
        }
        String prefixes = locations.keySet().stream()
                .sorted(Comparator.comparing(String::length).reversed())
                .map(start -> Pattern.quote(start) + (start.matches(".*[/:]") ? "" : "(?![\\w.-])"))
                .collect(joining("|"));
        return Pattern.compile("(?<![\\w./-])(?:" + prefixes + ")")
                .matcher(text)
                .replaceAll(match -> Matcher.quoteReplacement(requireNonNull(locations.get(match.group()))));
    }

    Problem problem(String severity, Position at, String message, @Nullable String hint) {
        return new Problem(severity, displayName, at.line(), at.column(), 1, message, hint, null);
    }

    public void add(Problem problem) {
        problems.add(problem);
    }

    /** The problems so far, and with {@code withUnread} a warning for each value that was not read. */
    public List<Problem> problems(boolean withUnread) {
        if (withUnread) {
            Stream.concat(documents.stream(), embedded.values().stream().filter(entered::contains))
                    .forEach(document -> warnOfUnread(document, document.at(), ""));
        }
        return problems.stream().sorted(Comparator.comparingInt(Problem::line)).toList();
    }

    private void warnOfUnread(Yaml value, Position at, String path) {
        if (used.contains(value) || isEmpty(value)) {
            return;
        } else if (!entered.contains(value) || value instanceof Yaml.Text) {
            add(problem("warning", at, (path.isEmpty() ? "this document" : path) + " is not carried over", null));
        } else if (value instanceof Yaml.Mapping mapping) {
            mapping.entries()
                    .forEach((key, entry) ->
                            warnOfUnread(entry.value(), entry.key().at(), path.isEmpty() ? key : path + "." + key));
        } else if (value instanceof Yaml.Sequence list) {
            IntStream.range(0, list.items().size())
                    .forEach(i -> warnOfUnread(
                            list.items().get(i), list.items().get(i).at(), path + "[" + i + "]"));
        }
    }

    private static boolean isEmpty(Yaml value) {
        if (value instanceof Yaml.Text text) {
            return text.isNull() || text.value().isEmpty();
        }
        if (value instanceof Yaml.Sequence list) {
            return list.items().stream().allMatch(Source::isEmpty);
        }
        return ((Yaml.Mapping) value).entries().values().stream().allMatch(entry -> isEmpty(entry.value()));
    }
}
