package dev.stoker.definitions;

import static java.util.stream.Collectors.joining;

import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.schema.Schema;
import dev.stoker.definitions.schema.Schemas;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Makes inputs that are nearly right, so that they get past the first check and reach the later ones. */
record Generated(Random random) {
    private static final List<String> ODD = words("""
            null ~ '' [] {} [[]] [null] {a:§b} -1 0 1e9 99999999999999999999 é😀 "\\0" "\\ud800" .. / a/../b $patch
            """);
    private static final List<String> TEXTS =
            words("a b x in.yaml q.sql job.py /job.py s3://b/a.jar spark.a 1 @daily UTC");
    private static final List<String> KEYS =
            words("a b x name env containers value spark.executor.memory $patch to from");
    private static final List<String> ATOMS = words("""
            0 1 -1 7 2.5 1e308 9223372036854775807 -9223372036854775808 3u true null '' 'a' '12' "it's" r'\\' b'ab'
            '2026-01-31' '2026-01-31T02:30:00Z' '+999999999-12-31' 'yyyy' '[1,null]' '{"a":1e999}' '(' '1h' [] {} x
            params params.a params.l run.date run.time item index steps.a.outputs steps.a.outputs.x always()
            """);
    private static final List<String> FORMS = words("""
            #+# #-# #*# #/# #%# #==# #<# #&&# #||# #§in§# !# -# (#) #?#:# [#,#] {#:#} #[#] #.a has(#.a) size(#) int(#)
            uint(#) double(#) string(#) bool(#) bytes(#) type(#) dyn(#) duration(#) timestamp(#) fromJson(#) toJson(#) range(#)
            range(#,#) join(#,#) replace(#,#,#) addDays(#,#) addHours(#,#) addYears(#,#) formatDate(#,#) daysBetween(#,#)
            dateRange(#,#) #.split(#) #.substring(#,#) #.matches(#) #.map(x,#) #.filter(x,#) #.all(item,#)
            """);

    /** A § stands for a space inside one. */
    private static List<String> words(String text) {
        return Stream.of(text.strip().split("\\s+"))
                .map(word -> word.replace("§", " "))
                .toList();
    }

    <T> T oneOf(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    String expression(int depth) {
        if (depth == 0 || random.nextInt(4) == 0) {
            return oneOf(ATOMS);
        }
        String[] parts = oneOf(FORMS).split("#", -1);
        StringBuilder text = new StringBuilder(parts[0]);
        for (int i = 1; i < parts.length; i++) {
            text.append(expression(depth - 1)).append(parts[i]);
        }
        return text.toString();
    }

    /** Its fields are drawn from the model, so a new field is tried with no change here. */
    String pipeline() {
        Schema.Struct step = Schemas.of(Step.class);
        String kind = oneOf(List.of("script: x", "command: x", "spark: {sql: x}", "pipeline: in.yaml", "approval: x"));
        return "name: p\nx-kind: &kind {" + kind + "}\n<<: [" + value(Schemas.of(Pipeline.class), 3)
                + ", {params: {a: x, l: [1]}}]\ndefaults: " + value(step, 4)
                + "\nsteps: {a: {<<: [" + value(step, 4) + ", *kind]}, b: {needs: a, script: x}}"
                + "\nprofiles: {x: {steps: {a: " + value(step, 4) + "}}}\n";
    }

    String damaged(String text) {
        List<String> pieces = words("[ ] { } :§ -§ *a &a§ ${{ }} \" ' <<:§ ? | > --- !!map %YAML # \\ ,");
        int at = random.nextInt(text.length());
        String piece = random.nextBoolean() ? oneOf(pieces) : Character.toString(random.nextInt(0x100));
        return text.substring(0, at) + piece + text.substring(Math.min(text.length(), at + random.nextInt(6)));
    }

    private String value(Schema schema, int depth) {
        if (depth == 0 || random.nextInt(25) == 0) {
            return oneOf(ODD);
        } else if (schema instanceof Schema.Struct struct) {
            List<Schema.Member> members = new ArrayList<>(struct.members().values());
            return some("{", "}", () -> {
                Schema.Member member = members.remove(random.nextInt(members.size()));
                return member.name() + ": " + value(member.schema(), depth - 1);
            });
        } else if (schema instanceof Schema.ListOf list) {
            return some("[", "]", () -> value(list.element(), depth));
        } else if (schema instanceof Schema.MapOf map) {
            return some("{", "}", () -> oneOf(KEYS) + ": " + value(map.value(), depth));
        } else if (schema instanceof Schema.Any && random.nextBoolean()) {
            return value(random.nextBoolean() ? new Schema.ListOf(schema) : new Schema.MapOf(null, schema), depth - 1);
        } else if (random.nextInt(6) == 0) {
            return Json.write("${{ " + expression(2) + " }}");
        }
        return Json.write(oneOf(schema instanceof Schema.Scalar scalar ? texts(scalar) : TEXTS));
    }

    private static List<String> texts(Schema.Scalar scalar) {
        return switch (scalar.kind()) {
            case "integer", "number", "cpu" -> List.of("0", "1", "3", "2147483647");
            case "boolean" -> List.of("true", "no");
            case "duration" -> List.of("1ms", "5m", "3650d");
            case "size" -> List.of("1k", "1g", "8000p");
            default -> scalar.oneOf().isEmpty() ? TEXTS : scalar.oneOf();
        };
    }

    private String some(String open, String close, Supplier<String> entry) {
        return Stream.generate(entry).limit(random.nextInt(3)).collect(joining(", ", open, close));
    }
}
