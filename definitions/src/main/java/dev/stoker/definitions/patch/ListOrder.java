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
final class ListOrder {
    private ListOrder() {}

    /**
     * Sorts the entries that {@code wanted} names into its order. Each other entry goes before the first of those that
     * it preceded in {@code original}.
     */
    static List<Object> of(String field, List<?> merged, List<?> wanted, List<?> original) {
        ToIntFunction<Object> wantedIndex = indexes(field, wanted);
        ToIntFunction<Object> originalIndex = indexes(field, original);
        Deque<Object> others = new ArrayDeque<>(merged.stream()
                .filter(entry -> wantedIndex.applyAsInt(entry) < 0)
                .toList());
        List<Object> ordered = new ArrayList<>();
        merged.stream()
                .filter(entry -> wantedIndex.applyAsInt(entry) >= 0)
                .sorted(Comparator.comparingInt(wantedIndex))
                .forEach(entry -> {
                    while (!others.isEmpty()
                            && originalIndex.applyAsInt(others.getFirst()) < originalIndex.applyAsInt(entry)) {
                        ordered.add(others.removeFirst());
                    }
                    ordered.add(entry);
                });
        ordered.addAll(others);
        return ordered;
    }

    /** Where an entry's name first stands in a list, or -1. */
    private static ToIntFunction<Object> indexes(String field, List<?> list) {
        Map<String, Integer> indexes = new HashMap<>();
        list.forEach(entry -> indexes.putIfAbsent(String.valueOf(identity(field, entry)), indexes.size()));
        return entry -> indexes.getOrDefault(String.valueOf(identity(field, entry)), -1);
    }
}
