package dev.stoker.importer.draft;

import com.google.common.collect.Maps;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.snakeyaml.engine.v2.api.Dump;
import org.snakeyaml.engine.v2.api.DumpSettings;
import org.snakeyaml.engine.v2.api.StreamDataWriter;
import org.snakeyaml.engine.v2.common.FlowStyle;
import org.snakeyaml.engine.v2.common.ScalarStyle;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.nodes.NodeTuple;
import org.snakeyaml.engine.v2.nodes.ScalarNode;
import org.snakeyaml.engine.v2.nodes.SequenceNode;
import org.snakeyaml.engine.v2.nodes.Tag;
import org.snakeyaml.engine.v2.schema.FailsafeSchema;

/**
 * Writes a pipeline as a person would: its fields in the usual order, short things on one line, and scripts as blocks.
 */
final class YamlWriter {
    private static final List<String> PIPELINE_ORDER = List.of(
            "name",
            "description",
            "params",
            "schedule",
            "timeout",
            "parallelism",
            "failFast",
            "workspace",
            "clusters",
            "defaults",
            "steps",
            "finally",
            "outputs");
    private static final List<String> STEP_ORDER = List.of(
            "description",
            "needs",
            "if",
            "forEach",
            "parallelism",
            "image",
            "pipeline",
            "spark",
            "env",
            "script",
            "command",
            "args");
    private static final int MAX_FLOW_WIDTH = 70;

    private YamlWriter() {}

    static String write(Fields pipeline) {
        for (String section : List.of("steps", "finally")) {
            pipeline.in(section).entries.replaceAll((name, step) -> ordered((Fields) step, STEP_ORDER));
        }
        StringBuilder text = new StringBuilder();
        new Dump(DumpSettings.builder()
                        .setSchema(new FailsafeSchema())
                        .setIndicatorIndent(2)
                        .setIndentWithIndicator(true)
                        .setSplitLines(false)
                        .setWidth(4_096)
                        .build())
                .dumpNode(node(ordered(pipeline, PIPELINE_ORDER), true), new StreamDataWriter() {
                    @Override
                    public void write(String piece) {
                        text.append(piece);
                    }

                    @Override
                    public void write(String piece, int from, int length) {
                        text.append(piece, from, from + length);
                    }
                });
        return text.toString();
    }

    private static Fields ordered(Fields fields, List<String> first) {
        Fields ordered = new Fields();
        Stream.concat(first.stream(), fields.keys().stream()).forEach(key -> ordered.set(key, fields.get(key)));
        return ordered;
    }

    private static Node node(Object value, boolean block) {
        if (value instanceof Fields fields) {
            return node(Maps.filterValues(fields.entries, entry -> !Fields.isEmpty(entry)), block);
        } else if (value instanceof Map<?, ?> map) {
            List<NodeTuple> entries = new ArrayList<>();
            List<Node> parts = new ArrayList<>();
            map.forEach((key, inner) -> {
                boolean isSection = List.of("steps", "finally").contains(key.toString());
                NodeTuple entry = new NodeTuple(node(key, false), node(inner, isSection));
                entries.add(entry);
                parts.add(entry.getKeyNode());
                parts.add(entry.getValueNode());
            });
            return new MappingNode(Tag.MAP, entries, block ? FlowStyle.BLOCK : style(parts));
        } else if (value instanceof List<?> list) {
            List<Node> items = list.stream().map(item -> node(item, false)).toList();
            return new SequenceNode(Tag.SEQ, items, style(items));
        }
        String text = value.toString();
        return new ScalarNode(Tag.STR, text, scalarStyle(text));
    }

    /** Text that YAML would read as a null or a merge key must be quoted. */
    private static ScalarStyle scalarStyle(String text) {
        if (text.matches("(?i)|~|null|<<")) {
            return ScalarStyle.DOUBLE_QUOTED;
        }
        return text.contains("\n") ? ScalarStyle.LITERAL : ScalarStyle.PLAIN;
    }

    private static FlowStyle style(List<Node> parts) {
        int length = parts.stream()
                .mapToInt(part ->
                        part instanceof ScalarNode scalar && !scalar.getValue().matches("(?s).*(\n|\\$\\{\\{).*")
                                ? scalar.getValue().length() + 2
                                : MAX_FLOW_WIDTH)
                .sum();
        return length < MAX_FLOW_WIDTH ? FlowStyle.FLOW : FlowStyle.BLOCK;
    }
}
