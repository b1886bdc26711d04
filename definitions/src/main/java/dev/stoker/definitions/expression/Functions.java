package dev.stoker.definitions.expression;

import static java.util.stream.Collectors.joining;

import dev.cel.common.CelFunctionDecl;
import dev.cel.common.CelOverloadDecl;
import dev.cel.common.types.CelType;
import dev.cel.common.types.SimpleType;
import dev.cel.runtime.CelFunctionBinding;
import dev.cel.runtime.CelFunctionOverload;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.value.Scalars;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The functions that Stoker adds to CEL. Each can be called as {@code f(x, y)} or as {@code x.f(y)}. */
final class Functions {
    private record Added(String name, CelType result, List<Class<?>> arguments, CelFunctionOverload body) {
        String id(String style) {
            return name + "_" + style + arguments.size();
        }
    }

    private static final CelType TEXT = SimpleType.STRING;
    private static final List<Class<?>> ONE = List.of(Object.class);
    private static final List<Class<?>> SHIFT = List.of(Object.class, Long.class);
    /** Those that are the same in every revision. */
    private static final List<Added> UNCHANGED = List.of(
            new Added("fromJson", SimpleType.DYN, ONE, a -> fromJson(a[0])),
            new Added("toJson", TEXT, ONE, a -> Json.write(Values.normalize(a[0]))),
            new Added("join", TEXT, List.of(List.class, String.class), a -> join((List<?>) a[0], (String) a[1])),
            new Added(
                    "replace",
                    TEXT,
                    List.of(String.class, String.class, String.class),
                    a -> replace((String) a[0], (String) a[1], (String) a[2])),
            new Added("addHours", TEXT, SHIFT, a -> shift(a[0], (Long) a[1], ChronoUnit.HOURS)),
            new Added("addDays", TEXT, SHIFT, a -> shift(a[0], (Long) a[1], ChronoUnit.DAYS)),
            new Added("addMonths", TEXT, SHIFT, a -> shift(a[0], (Long) a[1], ChronoUnit.MONTHS)),
            new Added("addYears", TEXT, SHIFT, a -> shift(a[0], (Long) a[1], ChronoUnit.YEARS)),
            new Added("formatDate", TEXT, List.of(Object.class, String.class), a -> format(a[0], (String) a[1])),
            new Added("daysBetween", SimpleType.INT, List.of(Object.class, Object.class), a -> daysBetween(a[0], a[1])),
            new Added("dateRange", SimpleType.DYN, List.of(Object.class, Object.class), a -> dates(a[0], a[1])));

    private Functions() {}

    private static Stream<Added> all(int revision) {
        return Stream.concat(
                UNCHANGED.stream(),
                Stream.of(
                        new Added(
                                "range",
                                SimpleType.DYN,
                                List.of(Long.class),
                                a -> Items.range(0, (Long) a[0] - 1, 1, revision)),
                        new Added(
                                "range",
                                SimpleType.DYN,
                                List.of(Long.class, Long.class),
                                a -> Items.range((Long) a[0], (Long) a[1] - 1, 1, revision))));
    }

    static Stream<String> names() {
        return all(Definition.EXACT).map(Added::name).distinct();
    }

    static List<CelFunctionDecl> declarations() {
        return names().map(name -> CelFunctionDecl.newFunctionDeclaration(
                        name,
                        all(Definition.EXACT)
                                .filter(f -> f.name().equals(name))
                                .flatMap(Functions::overloads)
                                .toList()))
                .toList();
    }

    private static Stream<CelOverloadDecl> overloads(Added f) {
        List<CelType> types = f.arguments().stream()
                .<CelType>map(
                        type -> type == Long.class ? SimpleType.INT : type == String.class ? TEXT : SimpleType.DYN)
                .toList();
        return Stream.of(
                CelOverloadDecl.newGlobalOverload(f.id("global"), f.result(), types),
                CelOverloadDecl.newMemberOverload(f.id("member"), f.result(), types));
    }

    static List<CelFunctionBinding> bindings(int revision) {
        return all(revision)
                .flatMap(f -> Stream.of("global", "member")
                        .map(style -> CelFunctionBinding.from(f.id(style), f.arguments(), f.body())))
                .toList();
    }

    /** Of a list, such as a fan-out's gathered outputs, each entry is read. */
    private static Object fromJson(Object json) {
        if (json instanceof List<?> list) {
            return list.stream().map(Functions::fromJson).toList();
        }
        try {
            return Values.normalize(Json.read(json.toString(), Object.class));
        } catch (BadValue e) {
            throw new BadValue("the text given to fromJson " + Texts.cut(e.getMessage(), 200));
        }
    }

    private static String join(List<?> list, String separator) {
        Values.checkSize((long) list.size() * separator.length());
        return list.stream().map(value -> Values.text(Values.normalize(value))).collect(joining(separator));
    }

    private static String replace(String text, String old, String replacement) {
        long matches = old.isEmpty()
                ? text.length() + 1L
                : (text.length() - text.replace(old, "").length()) / old.length();
        Values.checkSize(matches * replacement.length());
        return text.replace(old, replacement);
    }

    /** A date stays a date, unless hours are added. */
    private static String shift(Object from, long amount, ChronoUnit unit) {
        OffsetDateTime shifted = time(from).plus(amount, unit);
        return isDate(from) && unit.isDateBased()
                ? shifted.toLocalDate().toString()
                : DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(shifted);
    }

    private static String format(Object time, String pattern) {
        if (pattern.contains("%") || pattern.matches(".*(YYYY.*(MM|dd|DD)|MM.*DD).*")) {
            throw new BadValue(
                    Texts.quote(pattern) + " is not the pattern that it looks like", "write it as in yyyy-MM-dd HH:mm");
        }
        try {
            return DateTimeFormatter.ofPattern(pattern, Locale.ENGLISH).format(time(time));
        } catch (IllegalArgumentException | DateTimeException e) {
            throw new BadValue(Texts.quote(pattern) + " is not a date pattern: " + Texts.reason(e));
        }
    }

    private static long daysBetween(Object from, Object to) {
        return ChronoUnit.DAYS.between(time(from).toLocalDate(), time(to).toLocalDate());
    }

    private static List<String> dates(Object from, Object to) {
        LocalDate first = time(from).toLocalDate();
        return Items.range(0, daysBetween(from, to), 1, Definition.EXACT).stream()
                .map(day -> first.plusDays((Long) day).toString())
                .toList();
    }

    private static boolean isDate(Object value) {
        return !value.toString().contains("T");
    }

    private static OffsetDateTime time(Object value) {
        try {
            return isDate(value)
                    ? Scalars.date(value.toString()).atStartOfDay().atOffset(ZoneOffset.UTC)
                    : OffsetDateTime.parse(value.toString());
        } catch (DateTimeParseException e) {
            throw new BadValue(Texts.quote(value.toString()) + " is not a time", "write it as in 2026-01-31T02:30:00Z");
        }
    }
}
