package dev.stoker.cli.view;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Strings;
import dev.stoker.definitions.Texts;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Columns of text, padded to line up. */
public final class Table {
    /** A row with a single cell is printed as it is, and does not affect the widths of the columns. */
    private final List<List<String>> rows = new ArrayList<>();

    public Table(String... headings) {
        row(headings);
    }

    public void row(String... cells) {
        rows.add(Stream.of(cells)
                .map(cell -> Texts.printable(cell).replace('\n', ' '))
                .toList());
    }

    public List<String> lines() {
        int[] widths = new int[rows.get(0).size()];
        for (List<String> row : rows) {
            if (row.size() > 1) {
                Arrays.setAll(
                        widths,
                        column -> Math.max(widths[column], row.get(column).length()));
            }
        }
        return rows.stream()
                .map(row -> row.size() == 1 ? row.get(0) : padded(row, widths))
                .toList();
    }

    /** A column that is empty in every row takes no space. */
    private static String padded(List<String> row, int[] widths) {
        return IntStream.range(0, row.size())
                .filter(column -> widths[column] > 0)
                .mapToObj(column -> Strings.padEnd(row.get(column), widths[column], ' '))
                .collect(joining("  "))
                .stripTrailing();
    }
}
