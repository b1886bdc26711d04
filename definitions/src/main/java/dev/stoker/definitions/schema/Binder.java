package dev.stoker.definitions.schema;

import dev.stoker.definitions.BadValue;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Makes records from checked values, given as nested maps, lists and strings. */
public final class Binder {
    private Binder() {}

    /** Throws {@link BadValue}, naming the field, where a filled expression gave a value that does not fit. */
    public static <T> T bind(Object plain, Class<T> type) {
        return type.cast(bind(plain, Schemas.of(type), ""));
    }

    private static Object bind(Object plain, Schema schema, String place) {
        if (schema instanceof Schema.Scalar scalar) {
            try {
                return scalar.parse().apply((String) plain);
            } catch (BadValue e) {
                throw e.at(place);
            }
        } else if (schema instanceof Schema.ListOf list) {
            return ((List<?>) plain)
                    .stream().map(item -> bind(item, list.element(), place)).toList();
        } else if (schema instanceof Schema.MapOf map) {
            Map<Object, Object> bound = new LinkedHashMap<>();
            ((Map<?, ?>) plain).forEach((key, value) -> bound.put(key, bind(value, map.value(), place + "." + key)));
            return Collections.unmodifiableMap(bound);
        }
        return schema instanceof Schema.Struct struct ? record((Map<?, ?>) plain, struct, place) : plain;
    }

    private static Object record(Map<?, ?> plain, Schema.Struct struct, String place) {
        @Nullable Object[] arguments = new Object[struct.constructor().getParameterCount()];
        Map<String, Object> inlined = new LinkedHashMap<>();
        for (Schema.Member member : struct.members().values()) {
            Object given = plain.get(member.name());
            if (member.inlined()) {
                arguments[member.component()] = Collections.unmodifiableMap(inlined);
                if (given != null) {
                    inlined.put(member.name(), given);
                }
            } else {
                Object value = given != null ? given : absent(member);
                String inner = place.isEmpty() ? member.name() : place + "." + member.name();
                arguments[member.component()] = value == null ? null : bind(value, member.schema(), inner);
            }
        }
        try {
            return struct.constructor().newInstance(arguments);
        } catch (ReflectiveOperationException e) {
            if (e.getCause() instanceof BadValue bad) {
                throw place.isEmpty() ? bad : bad.at(place);
            }
            throw new IllegalStateException("cannot make " + struct.type(), e);
        }
    }

    private static @Nullable Object absent(Schema.Member member) {
        String fallback = member.field().fallback();
        if (member.schema() instanceof Schema.ListOf) {
            return List.of();
        } else if (member.schema() instanceof Schema.MapOf || fallback.equals("{}")) {
            return Map.of();
        }
        return fallback.isEmpty() ? null : fallback;
    }
}
