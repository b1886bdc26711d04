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
    private record Overload(String name, CelType result, List<Class<?>> arguments, CelFunctionOverload body) {
        String id(String style) {
            return name + "_" + style + arguments.size();
        }
    }

    private static final CelType TEXT = SimpleType.STRING;
    private static final List<Class<?>> ONE_VALUE = List.of(Object.class);
    private static final List<Class<?>> TIME_AND_AMOUNT = List.of(Object.class, Long.class);
    /** Those that are the same in every revision. */
    private static final List<Overload> UNCHANGED = List.of(
            new Overload("fromJson", SimpleType.DYN, ONE_VALUE, args -> fromJson(args[0])),
            new Overload("toJson", TEXT, ONE_VALUE, args -> Json.write(Values.normalize(args[0]))),
            new Overload(
                    "join", TEXT, List.of(List.class, String.class), args -> join((List<?>) args[0], (String) args[1])),
            new Overload(
                    "replace",
                    TEXT,
                    List.of(String.class, String.class, String.class),
                    args -> replace((String) args[0], (String) args[1], (String) args[2])),
            new Overload("addHours", TEXT, TIME_AND_AMOUNT, args -> shift(args[0], (Long) args[1], ChronoUnit.HOURS)),
            new Overload("addDays", TEXT, TIME_AND_AMOUNT, args -> shift(args[0], (Long) args[1], ChronoUnit.DAYS)),
            new Overload("addMonths", TEXT, TIME_AND_AMOUNT, args -> shift(args[0], (Long) args[1], ChronoUnit.MONTHS)),
            new Overload("addYears", TEXT, TIME_AND_AMOUNT, args -> shift(args[0], (Long) args[1], ChronoUnit.YEARS)),
            new Overload(
                    "formatDate", TEXT, List.of(Object.class, String.class), args -> format(args[0], (String) args[1])),
            new Overload(
                    "daysBetween",
                    SimpleType.INT,
                    List.of(Object.class, Object.class),
                    args -> daysBetween(args[0], args[1])),
            new Overload(
                    "dateRange", SimpleType.DYN, List.of(Object.class, Object.class), args -> dates(args[0], args[1])));

    private Functions() {}

    private static Stream<Overload> all(int revision) {
        return Stream.concat(
                UNCHANGED.stream(),
                Stream.of(
                        new Overload(
                                "range",
                                SimpleType.DYN,
                                List.of(Long.class),
                                args -> Items.range(0, (Long) args[0] - 1, 1, revision)),
                        new Overload(
                                "range",
                                SimpleType.DYN,
                                List.of(Long.class, Long.class),
                                args -> Items.range((Long) args[0], (Long) args[1] - 1, 1, revision))));
    }

    static Stream<String> names() {
        return all(Definition.EXACT).map(Overload::name).distinct();
    }

    static List<CelFunctionDecl> declarations() {
        return names().map(name -> CelFunctionDecl.newFunctionDeclaration(
                        name,
                        all(Definition.EXACT)
                                .filter(overload -> overload.name().equals(name))
                                .flatMap(Functions::overloads)
                                .toList()))
                .toList();
    }

    private static Stream<CelOverloadDecl> overloads(Overload overload) {
        List<CelType> types =
                overload.arguments().stream().map(Functions::celType).toList();
        return Stream.of(
                CelOverloadDecl.newGlobalOverload(overload.id("global"), overload.result(), types),
                CelOverloadDecl.newMemberOverload(overload.id("member"), overload.result(), types));
    }

    private static CelType celType(Class<?> type) {
        if (type == Long.class) {
            return SimpleType.INT;
        }
        return type == String.class ? TEXT : SimpleType.DYN;
    }

    static List<CelFunctionBinding> bindings(int revision) {
        return all(revision)
                .flatMap(overload -> Stream.of("global", "member")
                        .map(style ->
                                CelFunctionBinding.from(overload.id(style), overload.arguments(), overload.body())))
                .toList();
    }

    /** Given a list, such as the outputs of a fan-out, it parses each entry. */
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
