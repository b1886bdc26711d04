package dev.stoker.definitions.patch;

import static dev.stoker.definitions.patch.Directives.identity;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToIntFunction;

/** The order that Kubernetes gives the entries of a merged list. */
final class Order {
    private Order() {}

    /**
     * Those that {@code wanted} names come in its order. Each of the others goes in before the next of those, if it stood
     * before that one in {@code before}.
     */
    static List<Object> of(String field, List<?> merged, List<?> wanted, List<?> before) {
        ToIntFunction<Object> asked = places(field, wanted);
        ToIntFunction<Object> stood = places(field, before);
        Deque<Object> others = new ArrayDeque<>(
                merged.stream().filter(entry -> asked.applyAsInt(entry) < 0).toList());
        List<Object> ordered = new ArrayList<>();
        merged.stream()
                .filter(entry -> asked.applyAsInt(entry) >= 0)
                .sorted(Comparator.comparingInt(asked))
                .forEach(entry -> {
                    while (!others.isEmpty() && stood.applyAsInt(others.getFirst()) < stood.applyAsInt(entry)) {
                        ordered.add(others.removeFirst());
                    }
                    ordered.add(entry);
                });
        ordered.addAll(others);
        return ordered;
    }

    /** Where an entry's name first stands in a list, or -1. */
    private static ToIntFunction<Object> places(String field, List<?> list) {
        Map<String, Integer> places = new HashMap<>();
        list.forEach(entry -> places.putIfAbsent(String.valueOf(identity(field, entry)), places.size()));
        return entry -> places.getOrDefault(String.valueOf(identity(field, entry)), -1);
    }
}
