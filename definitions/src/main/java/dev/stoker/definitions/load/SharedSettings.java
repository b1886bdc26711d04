package dev.stoker.definitions.load;

import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.schema.Schemas;
import dev.stoker.definitions.shape.Overlay;
import dev.stoker.definitions.yaml.Yaml;
import dev.stoker.definitions.yaml.YamlReader;
import java.io.IOException;
import java.io.StringReader;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Lays a step's {@code spark.conf} over the files that its {@code spark.settings} names. */
final class SharedSettings {
    private static final Set<String> HADOOP =
            Set.of("core-site", "hdfs-site", "hive-site", "spark-hive-site", "mapred-site");

    private final Loader loader;
    private final String from;
    private final Problems problems;
    /** By path, each file that was read, as a partial step. */
    private final Map<String, Yaml.Mapping> filesByPath = new HashMap<>();

    SharedSettings(Loader loader, String from, Problems problems) {
        this.loader = loader;
        this.from = from;
        this.problems = problems;
    }

    /** A later file wins over an earlier one, and the step over all. Each setting keeps its place in its own file. */
    Yaml.Mapping applyTo(Yaml.Mapping step) {
        List<Yaml.Text> files = step.texts("spark", "settings");
        Yaml.Mapping merged = step;
        for (int i = files.size() - 1; i >= 0; i--) {
            Yaml.Text name = files.get(i);
            merged = Overlay.merge(
                    filesByPath.computeIfAbsent(name.value(), absent -> file(name)), merged, Schemas.of(Step.class));
        }
        return merged;
    }

    private Yaml.Mapping file(Yaml.Text name) {
        Map<String, Yaml.Entry> conf = new LinkedHashMap<>();
        Map<String, Yaml.Entry> env = new LinkedHashMap<>();
        loader.readText(from, name, (file, text) -> {
            if (!text.replaceAll("(?m)^\\s*#.*", "").stripLeading().matches("(?s)[-\\[{].*")) {
                properties(file, text, conf);
                return;
            }
            Yaml list = YamlReader.read(file, text, problems);
            (list instanceof Yaml.Sequence entries ? entries.items() : List.of(list))
                    .forEach(entry -> classification(entry, conf, env));
        });
        return Yaml.Mapping.of("spark", Yaml.Mapping.of("conf", new Yaml.Mapping(name.at(), conf)))
                .with("env", new Yaml.Mapping(name.at(), env));
    }

    /** Gives the JDK's reader one logical line at a time, so that each setting's line number is known. */
    private void properties(String file, String text, Map<String, Yaml.Entry> conf) {
        problems.source(file, text);
        List<String> lines = text.lines().toList();
        int next = 0;
        while (next < lines.size()) {
            Position at = new Position(file, next + 1, 1);
            StringBuilder line = new StringBuilder(lines.get(next++));
            while (next < lines.size() && isContinued(line)) {
                line.append('\n').append(lines.get(next++));
            }
            Properties one = new Properties();
            try {
                one.load(new StringReader(line.toString()));
            } catch (IOException | IllegalArgumentException e) {
                problems.error(at, 1, "not a valid property: " + Texts.reason(e), null);
            }
            one.stringPropertyNames()
                    .forEach(key -> conf.put(
                            key,
                            new Yaml.Entry(
                                    new Yaml.Text(at, key.length(), key, false),
                                    new Yaml.Text(
                                            at,
                                            key.length(),
                                            one.getProperty(key).strip(),
                                            false))));
        }
    }

    private static boolean isContinued(StringBuilder line) {
        int slashes = 0;
        while (slashes < line.length() && line.charAt(line.length() - 1 - slashes) == '\\') {
            slashes++;
        }
        return slashes % 2 == 1;
    }

    private void classification(Yaml entry, Map<String, Yaml.Entry> conf, Map<String, Yaml.Entry> env) {
        if (!(entry instanceof Yaml.Mapping fields) || !(field(fields, "Classification") instanceof Yaml.Text kind)) {
            entry.error(problems, "each entry needs a Classification, and its Properties", null);
            return;
        }
        Map<String, Yaml.Entry> properties =
                field(fields, "Properties") instanceof Yaml.Mapping given ? given.entries() : Map.of();
        if (kind.value().equals("spark-defaults")) {
            conf.putAll(properties);
        } else if (HADOOP.contains(kind.value())) {
            properties.forEach((key, property) -> conf.put("spark.hadoop." + key, property));
        } else if (kind.value().equals("export")) {
            env.putAll(properties);
        } else if (kind.value().equals("spark-env") && field(fields, "Configurations") instanceof Yaml.Sequence inner) {
            inner.items().forEach(each -> classification(each, conf, env));
        } else {
            kind.warn(
                    problems,
                    "the classification " + Texts.quote(kind.value()) + " means nothing here, and is left out",
                    null);
        }
    }

    /** The EMR console writes the same names in lower case. */
    private static @Nullable Yaml field(Yaml.Mapping fields, String name) {
        return fields.has(name) ? fields.get(name) : fields.get(name.toLowerCase(Locale.ROOT));
    }
}
