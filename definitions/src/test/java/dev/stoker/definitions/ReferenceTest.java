package dev.stoker.definitions;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.networknt.schema.InputFormat;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.stoker.definitions.load.JsonSchema;
import dev.stoker.definitions.load.Loader;
import dev.stoker.definitions.load.Request;
import dev.stoker.definitions.load.Sources;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.schema.Schema;
import dev.stoker.definitions.schema.Schemas;
import dev.stoker.definitions.yaml.YamlReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Keeps the manual and the schema true to the model. -Dupdate writes the generated tables anew. */
class ReferenceTest {
    private static final Path DOCS = Path.of("../docs");
    private static final com.networknt.schema.Schema SCHEMA = SchemaRegistry.withDefaultDialect(
                    SpecificationVersion.DRAFT_7)
            .getSchema(Json.write(JsonSchema.ofPipeline()));

    private static void assertGenerated(String page, String name, String expected) throws IOException {
        String text = Files.readString(DOCS.resolve(page));
        Matcher block = Pattern.compile("(?s)(?<=<!-- generated: " + name + " -->\n).*?(?=<!-- end -->)")
                .matcher(text);
        assertThat(block.find()).as("the block '%s' in %s", name, page).isTrue();
        if (System.getProperty("update") != null) {
            Files.writeString(DOCS.resolve(page), block.replaceFirst(Matcher.quoteReplacement(expected)));
        } else {
            assertThat(block.group())
                    .as("%s; run mvn test -pl definitions -Dupdate", page)
                    .isEqualTo(expected);
        }
    }

    private static String type(Schema schema, Set<Schema.Struct> records) {
        if (schema instanceof Schema.Scalar scalar) {
            return scalar.oneOf().isEmpty()
                    ? scalar.kind()
                    : scalar.oneOf().stream().map(word -> "`" + word + "`").collect(joining(", "));
        } else if (schema instanceof Schema.Struct struct) {
            records.add(struct);
            return "[" + struct.type().getSimpleName() + "](#"
                    + struct.type().getSimpleName().toLowerCase(Locale.ROOT) + ")";
        }
        return schema instanceof Schema.ListOf list
                ? "list of " + type(list.element(), records)
                : schema instanceof Schema.MapOf map ? "map of " + type(map.value(), records) : "any";
    }

    @Test
    void theFieldTablesMatchTheModel() throws IOException {
        Set<Schema.Struct> records = new LinkedHashSet<>(List.of(Schemas.of(Pipeline.class)));
        StringBuilder tables = new StringBuilder();
        for (int i = 0; i < records.size(); i++) {
            Schema.Struct record = List.copyOf(records).get(i);
            tables.append("\n### ").append(record.type().getSimpleName()).append("\n\n");
            record.shorthand()
                    .ifPresent(member -> tables.append("A value in place of the mapping means `")
                            .append(member.name())
                            .append("`.\n\n"));
            tables.append("| Field | Type | Default | Meaning |\n|---|---|---|---|\n");
            for (Schema.Member member : record.members().values()) {
                String fallback = member.field().fallback().replace("{}", "");
                tables.append("| `%s` | %s | %s | %s |\n"
                        .formatted(
                                member.name(),
                                type(member.schema(), records),
                                member.required() ? "required" : fallback.isEmpty() ? "" : "`" + fallback + "`",
                                member.field().value()));
            }
        }
        assertGenerated("pipeline.md", "fields", tables + "\n");
    }

    @Test
    void theCauseTableMatchesTheCode() throws IOException {
        String rows = Stream.of(Cause.values())
                .map(cause -> "| `%s` | %s | %s |\n"
                        .formatted(cause, cause.fault().name().toLowerCase(Locale.ROOT), cause.meaning()))
                .collect(joining());
        assertGenerated("reliability.md", "causes", "\n| Cause | Class | Meaning |\n|---|---|---|\n" + rows + "\n");
    }

    static Stream<Arguments> examples() throws IOException {
        List<Arguments> examples = new ArrayList<>();
        try (Stream<Path> pages = Files.list(DOCS);
                Stream<Path> files = Files.walk(Path.of("examples"), 2)) {
            for (Path page : Stream.concat(pages, Stream.of(Path.of("../README.md")))
                    .filter(path -> path.toString().endsWith(".md"))
                    .toList()) {
                Pattern.compile("(?s)```yaml\n(.*?)```")
                        .matcher(Files.readString(page))
                        .results()
                        .forEach(block -> examples.add(Arguments.of(page, block.group(1))));
            }
            for (Path file :
                    files.filter(path -> path.toString().endsWith(".yaml")).toList()) {
                examples.add(Arguments.of(file, Files.readString(file)));
            }
        }
        return examples.stream();
    }

    /** A sub-pipeline that an example names is the example whose first line is a comment with that name. */
    @ParameterizedTest(name = "{0}")
    @MethodSource("examples")
    void everyExampleIsValidAndFitsTheSchema(Path place, String yaml) throws IOException {
        List<String> all = examples().map(example -> (String) example.get()[1]).toList();
        Sources sources = (path, limit) -> all.stream()
                .filter(text -> text.startsWith("# " + path + "\n"))
                .findFirst()
                .orElse("")
                .getBytes(UTF_8);
        // A sub-pipeline may need inputs, so it is checked through the example that runs it.
        String caller = all.stream()
                .filter(text -> yaml.startsWith("# ")
                        && text.contains("{file: "
                                + yaml.lines().findFirst().orElseThrow().substring(2)))
                .findFirst()
                .orElse(yaml);
        assertThat(Loader.load(new Request(place.toString(), caller, sources, null, null))
                        .warnings())
                .isEmpty();
        assertThat(SCHEMA.validate(
                        Json.write(YamlReader.read("", yaml, new Problems()).plain()), InputFormat.JSON))
                .isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{scrpt: x}",
                "{spark: {driver: {memory: lots}}}",
                "{retry: {attempts: [1]}}",
                "{imagePullPolicy: Maybe}",
                "{env: {A: {secrt: s}}}"
            })
    void theSchemaRefusesWhatTheModelDoes(String step) {
        String yaml = "name: p\nsteps: {a: " + step + "}";
        assertThat(SCHEMA.validate(yaml, InputFormat.YAML)).isNotEmpty();
        assertThat(Pipelines.problems(yaml)).isNotEmpty();
    }
}
