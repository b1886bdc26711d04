package dev.stoker.definitions.schema;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.value.Cpu;
import dev.stoker.definitions.value.Durations;
import dev.stoker.definitions.value.NodeSize;
import dev.stoker.definitions.value.Scalars;
import dev.stoker.definitions.value.Size;
import java.lang.reflect.Constructor;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Derives schemas from records whose components carry {@link Field}. */
public final class Schemas {
    private static final ClassValue<Schema.Struct> STRUCTS = new ClassValue<>() {
        @Override
        protected Schema.Struct computeValue(Class<?> type) {
            return struct(type);
        }
    };

    private Schemas() {}

    public static Schema.Struct of(Class<?> record) {
        return STRUCTS.get(record);
    }

    private static Schema.Struct struct(Class<?> type) {
        Map<String, Schema.Member> members = new LinkedHashMap<>();
        RecordComponent[] components = type.getRecordComponents();
        for (int i = 0; i < components.length; i++) {
            RecordComponent component = components[i];
            Field field = component.getAnnotation(Field.class);
            if (field.inline() != void.class) {
                for (Schema.Member inner : of(field.inline()).members().values()) {
                    members.put(
                            inner.name(),
                            new Schema.Member(inner.name(), inner.field(), inner.schema(), false, i, true));
                }
                continue;
            }
            Schema schema = schema(component.getGenericType(), field);
            boolean optional = !field.fallback().isEmpty()
                    || schema instanceof Schema.ListOf
                    || schema instanceof Schema.MapOf
                    || component.getAnnotatedType().isAnnotationPresent(Nullable.class);
            String name = field.name().isEmpty() ? component.getName() : field.name();
            members.put(name, new Schema.Member(name, field, schema, !optional, i, false));
        }
        return new Schema.Struct(canonicalConstructor(type), Collections.unmodifiableMap(members));
    }

    /** A record may also keep the constructor of an earlier release. */
    private static Constructor<?> canonicalConstructor(Class<?> type) {
        int count = type.getRecordComponents().length;
        return Stream.of(type.getConstructors())
                .filter(constructor -> constructor.getParameterCount() == count)
                .findFirst()
                .orElseThrow();
    }

    private static Schema schema(Type type, Field field) {
        if (type instanceof ParameterizedType generic) {
            Type[] arguments = generic.getActualTypeArguments();
            return generic.getRawType().equals(List.class)
                    ? new Schema.ListOf(schema(arguments[0], field))
                    : new Schema.MapOf(field.keys(), schema(arguments[1], field));
        }
        Class<?> raw = (Class<?>) type;
        return switch (raw.getSimpleName()) {
            case "Object" -> new Schema.Any();
            case "String" -> scalar("text", field, text -> text(text, field));
            case "int", "Integer" -> scalar("integer", field, text -> integer(text, field));
            case "double", "Double" -> scalar("number", field, text -> number(text, field));
            case "boolean", "Boolean" -> scalar("boolean", field, Scalars::bool);
            case "Duration" -> scalar("duration", field, text -> duration(text, field));
            case "ZoneId" -> scalar("text", field, Scalars::zone);
            case "LocalDate" -> scalar("date", field, Scalars::date);
            case "Size" -> scalar("size", field, Size::parse);
            case "NodeSize" -> scalar("text", field, NodeSize::parse);
            case "Cpu" -> scalar("cpu", field, Cpu::parse);
            default -> of(raw);
        };
    }

    private static Schema scalar(String kind, Field field, Function<String, Object> parse) {
        return new Schema.Scalar(kind, field.format(), List.of(field.oneOf()), parse);
    }

    private static String text(String text, Field field) {
        field.format().check(text);
        List<String> allowed = List.of(field.oneOf());
        if (allowed.isEmpty()) {
            return text;
        }
        return allowed.stream()
                .filter(text::equalsIgnoreCase)
                .findFirst()
                .orElseThrow(() -> new BadValue(Texts.quote(text) + " is not allowed", Texts.suggest(text, allowed)));
    }

    private static int integer(String text, Field field) {
        long value = Scalars.integer(text);
        if (value < field.min() || value > Integer.MAX_VALUE) {
            throw new BadValue(value < field.min() ? "must be at least " + field.min() : value + " is too large");
        }
        return (int) value;
    }

    private static double number(String text, Field field) {
        double value = Scalars.number(text);
        if (value < (double) field.min()) {
            throw new BadValue("must be at least " + field.min());
        }
        return value;
    }

    private static Duration duration(String text, Field field) {
        Duration value = Durations.parse(text);
        if (value.toMillis() < field.min()) {
            throw new BadValue("must be longer than 0", "leave the field out for its default");
        }
        return value;
    }
}
