package dev.stoker.definitions.yaml;

import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.events.AliasEvent;
import org.snakeyaml.engine.v2.events.Event;
import org.snakeyaml.engine.v2.events.NodeEvent;
import org.snakeyaml.engine.v2.events.ScalarEvent;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.ReaderException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;
import org.snakeyaml.engine.v2.parser.Parser;
import org.snakeyaml.engine.v2.parser.ParserImpl;
import org.snakeyaml.engine.v2.scanner.StreamReader;

/** Builds the tree from the parser's events. An alias counts as the size of what it stands for. */
public final class YamlReader {
    private record Anchored(Yaml node, long values, long characters, int height) {}

    private final String file;
    private final Problems problems;
    private final Parser parser;
    private final Map<String, Anchored> anchors = new HashMap<>();
    private long values;
    private long characters;
    private int written;
    private int deepest;

    private YamlReader(String file, String text, Problems problems) {
        this.file = file;
        this.problems = problems;
        // With the whole text in one buffer, a long scalar is not copied over and over.
        LoadSettings settings = LoadSettings.builder()
                .setBufferSize(text.length() + 16)
                .setCodePointLimit(Integer.MAX_VALUE)
                .build();
        this.parser = new ParserImpl(settings, new StreamReader(settings, text));
    }

    /** Reads the one document of a file. */
    public static Yaml read(String file, String text, Problems problems) {
        List<Yaml> all = documents(file, text, problems);
        if (all.size() > 1) {
            throw problems.fatal(all.get(1).at(), "a second document starts here", "keep one pipeline to a file");
        }
        return all.get(0);
    }

    /** Reads those that are not empty, of which there is at least one. */
    public static List<Yaml> documents(String file, String text, Problems problems) {
        problems.source(file, text);
        // JSON has tabs only between its tokens, where YAML does not always allow them.
        String source = text.stripLeading().matches("(?s)\\{\\s*\".*") ? text.replace('\t', ' ') : text;
        try {
            return new YamlReader(file, source, problems).documents();
        } catch (MarkedYamlEngineException e) {
            throw SyntaxErrors.explain(
                    problems,
                    text,
                    position(file, e.getProblemMark()),
                    position(file, e.getContextMark()),
                    e.getProblem());
        } catch (ReaderException e) {
            String before = text.substring(0, Math.max(0, text.indexOf(e.getCodePoint())));
            int line = (int) before.chars().filter(c -> c == '\n').count() + 1;
            throw problems.fatal(
                    new Position(file, line, before.length() - before.lastIndexOf('\n')),
                    String.format(Locale.ROOT, "the character U+%04X is not allowed in YAML", e.getCodePoint()),
                    "remove it, or write it as an escape inside double quotes");
        } catch (YamlEngineException | IllegalArgumentException e) {
            throw problems.fatal(Position.of(file), "not valid YAML: " + Texts.reason(e), null);
        }
    }

    private List<Yaml> documents() {
        List<Yaml> all = new ArrayList<>();
        while (parser.hasNext()) {
            if (parser.next().getEventId() == Event.ID.DocumentStart) {
                Yaml document = node(1);
                if (!document.isNull()) {
                    all.add(document);
                }
            }
        }
        if (all.isEmpty()) {
            throw problems.fatal(new Position(file, 1, 1), "the file is empty", null);
        }
        return all;
    }

    private Yaml node(int depth) {
        Event event = parser.next();
        Position at = position(file, event.getStartMark());
        if (++written > Limits.WRITTEN_VALUES) {
            throw problems.fatal(
                    at,
                    "the file has more keys and values than the limit of " + Limits.WRITTEN_VALUES,
                    "use forEach for steps that repeat");
        } else if (event instanceof AliasEvent alias) {
            String name = alias.getAlias().getValue();
            Anchored target = anchors.get(name);
            if (target == null) {
                throw problems.fatal(
                        at,
                        "no anchor " + Texts.quote(name) + " ends before this alias",
                        "quote text that starts with *");
            }
            count(at, target.values(), target.characters(), depth + target.height());
            return target.node();
        }
        long valuesBefore = values;
        long charactersBefore = characters;
        int deepestBefore = deepest;
        deepest = depth;
        count(at, 1, event instanceof ScalarEvent scalar ? scalar.getValue().length() : 0, depth);
        Yaml node =
                switch (event.getEventId()) {
                    case Scalar -> text(at, (ScalarEvent) event);
                    case SequenceStart -> sequence(at, depth);
                    default -> mapping(at, depth);
                };
        ((NodeEvent) event)
                .getAnchor()
                .ifPresent(anchor -> anchors.put(
                        anchor.getValue(),
                        new Anchored(node, values - valuesBefore, characters - charactersBefore, deepest - depth)));
        deepest = Math.max(deepest, deepestBefore);
        return node;
    }

    private Yaml text(Position at, ScalarEvent scalar) {
        Position end = position(file, scalar.getEndMark());
        String tag = scalar.getTag().orElse("");
        if (tag.startsWith("!")) {
            problems.error(
                    at, tag.length(), "YAML reads " + Texts.quote(tag) + " as a tag", "quote text that starts with !");
        }
        int width = end.line() == at.line() ? end.column() - at.column() : 1;
        return new Yaml.Text(at, width, scalar.getValue(), scalar.isPlain() && tag.isEmpty());
    }

    private Yaml sequence(Position at, int depth) {
        List<Yaml> items = new ArrayList<>();
        while (!parser.checkEvent(Event.ID.SequenceEnd)) {
            items.add(node(depth + 1));
        }
        parser.next();
        return new Yaml.Sequence(at, items);
    }

    private Yaml mapping(Position at, int depth) {
        Map<String, Yaml.Entry> entries = new LinkedHashMap<>(4);
        List<Yaml> merged = new ArrayList<>(0);
        while (!parser.checkEvent(Event.ID.MappingEnd)) {
            Yaml key = node(depth + 1);
            Yaml value = node(depth + 1);
            if (!(key instanceof Yaml.Text name)) {
                key.error(problems, "a key must be text", "an expression is written ${{ ... }}, with the $");
            } else if (name.bare() && name.value().equals("<<")) {
                merged.addAll(value instanceof Yaml.Sequence list ? list.items() : List.of(value));
            } else {
                Yaml.Entry first = entries.putIfAbsent(name.value(), new Yaml.Entry(name, value));
                if (first != null) {
                    String hint =
                            "it is first given on line " + first.key().at().line();
                    name.error(problems, "duplicate key " + Texts.quote(name.value()), hint);
                }
            }
        }
        parser.next();
        for (Yaml source : merged) {
            if (source instanceof Yaml.Mapping other) {
                other.entries().forEach(entries::putIfAbsent);
            } else {
                source.error(problems, "only a mapping can be merged with <<", null);
            }
        }
        return new Yaml.Mapping(at, entries);
    }

    private void count(Position at, long moreValues, long moreCharacters, int depth) {
        values += moreValues;
        characters += moreCharacters;
        deepest = Math.max(deepest, depth);
        if (depth > Limits.NESTING) {
            throw problems.fatal(at, "nested deeper than the limit of " + Limits.NESTING + " levels", null);
        }
        checkSize(problems, at, values, characters);
    }

    /** Refuses a definition that is too large once everything that it repeats is written out. */
    public static void checkSize(Problems problems, Position at, long values, long characters) {
        if (values > Limits.VALUES || characters > Limits.CHARACTERS) {
            throw problems.fatal(
                    at,
                    "with its aliases and defaults written out, the definition passes the limit of "
                            + (values > Limits.VALUES ? Limits.VALUES + " values" : Limits.CHARACTERS + " characters"),
                    null);
        }
    }

    private static Position position(String file, Optional<Mark> mark) {
        return mark.map(m -> new Position(file, m.getLine() + 1, m.getColumn() + 1))
                .orElse(Position.of(file));
    }
}
