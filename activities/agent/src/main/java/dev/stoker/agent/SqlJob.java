package dev.stoker.agent;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.PrintStream;
import java.lang.reflect.InvocationTargetException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * The main class of a {@code sql} step.
 *
 * <p>Arguments: the file of statements, the wanted outputs between commas, then each parameter's name and value.
 */
public final class SqlJob {
    private static final int ROWS_SHOWN = 20;

    private SqlJob() {}

    public static void main(String[] args) throws Throwable {
        Path file = Path.of(args[0]);
        // Inline SQL comes in a file with another extension, and is taken as it is.
        String sql = args[0].toLowerCase(Locale.ROOT).endsWith(".sql")
                ? SqlText.read(file, warnings(System.out))
                : Files.readString(file);
        List<String> statements = Statements.of(sql, warnings(System.out));
        SparkSession spark = SparkSession.builder().getOrCreate();
        String outputs = run(spark, statements, List.of(args).subList(1, args.length), System.out);
        // On a cluster outside Kubernetes, only the log comes back.
        String mark = spark.conf().get("spark.stoker.outputMark", "");
        if (mark.isEmpty()) {
            Files.writeString(Path.of(requireNonNull(System.getenv("STOKER_OUTPUT"))), outputs);
        } else {
            System.out.write(outputs.lines()
                    .map(line -> mark + line + mark + "\n")
                    .collect(Collectors.joining())
                    .getBytes(UTF_8));
            System.out.flush();
        }
    }

    static Consumer<String> warnings(PrintStream out) {
        return warning -> out.println("warning: " + warning);
    }

    /** Returns the text of the outputs' file. {@code arguments} are those of {@link #main} after the first. */
    static String run(SparkSession spark, List<String> statements, List<String> arguments, PrintStream out)
            throws Throwable {
        Map<String, Object> params = new HashMap<>();
        for (int i = 1; i < arguments.size(); i += 2) {
            params.put(arguments.get(i), arguments.get(i + 1));
        }
        if (statements.isEmpty()) {
            warnings(out).accept("the SQL has no statement, so nothing was run");
        }
        for (int i = 0; i < statements.size(); i++) {
            Dataset<Row> rows = spark.sql(statements.get(i), params);
            if (i == statements.size() - 1 && !arguments.get(0).isEmpty()) {
                return outputs(rows, List.of(arguments.get(0).split(",")), out);
            } else if (rows.columns().length > 0) {
                out.println(formatRows(rows));
            }
        }
        return "";
    }

    /** The public {@code show} can only print to the JVM's own stdout, which in a session is not the step's. */
    private static Object formatRows(Dataset<Row> rows) throws Throwable {
        try {
            return rows.getClass()
                    .getMethod("showString", int.class, int.class, boolean.class)
                    .invoke(rows, ROWS_SHOWN, 0, false);
        } catch (InvocationTargetException e) {
            throw requireNonNull(e.getCause());
        }
    }

    private static String outputs(Dataset<Row> rows, List<String> wanted, PrintStream out) {
        List<String> columns = List.of(rows.columns());
        List<Row> found = rows.takeAsList(2);
        if (found.size() != 1) {
            throw new BadSql("to give outputs, the last statement must return one row, and it returned "
                    + (found.isEmpty() ? "none" : "several"));
        }
        StringBuilder text = new StringBuilder();
        for (String name : wanted) {
            if (!columns.contains(name)) {
                throw new BadSql(
                        "the last statement has no column '" + name + "' to give as an output; it has " + columns);
            }
            String value = text(name, found.get(0).get(columns.indexOf(name)), out);
            String end = UUID.randomUUID().toString();
            text.append(value.contains("\n") ? name + "<<" + end + "\n" + value + "\n" + end : name + "=" + value)
                    .append('\n');
        }
        return text.toString();
    }

    private static String text(String name, @Nullable Object value, PrintStream out) {
        if (value instanceof byte[]) {
            throw new BadSql("the column '" + name + "' is binary, and an output is text; use hex() or base64()");
        } else if (value == null) {
            warnings(out)
                    .accept("the column '" + name + "' is NULL, so its output is empty; coalesce() can say otherwise");
            return "";
        }
        return value.toString();
    }
}
