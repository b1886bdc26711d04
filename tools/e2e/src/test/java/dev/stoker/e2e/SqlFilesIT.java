package dev.stoker.e2e;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.e2e.rig.StartsSpark;
import dev.stoker.runners.local.HistoryServer;
import dev.stoker.workflows.api.RunStatus;
import java.io.File;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** SQL files, and the Spark that a local run fetches for them. */
@StartsSpark
class SqlFilesIT {
    private static final String SQL = """
            -- the day's total; in euros
            create or replace temporary view sales as select id from range(5);
            /* switched off /* for now */
            drop view sales;
            */
            select sum(id) as total, 'café;
            €' as word from sales
            """;
    private static final String BOM = "\uFEFF";
    private static final String CRLF = SQL.replace("\n", "\r\n");

    private static final Map<String, byte[]> FILES = Map.ofEntries(
            Map.entry("plain.sql", SQL.getBytes(UTF_8)),
            Map.entry("bom.sql", (BOM + CRLF).getBytes(UTF_8)),
            Map.entry("cr.sql", SQL.replace('\n', '\r').getBytes(UTF_8)),
            Map.entry("DOS.SQL", (CRLF + "\u001a").getBytes(UTF_8)),
            Map.entry("utf16le.sql", (BOM + CRLF).getBytes(UTF_16LE)),
            Map.entry("utf16be.sql", (BOM + CRLF).getBytes(UTF_16BE)),
            Map.entry("unmarked.sql", CRLF.getBytes(UTF_16LE)),
            Map.entry("utf32.sql", (BOM + CRLF).getBytes(Charset.forName("UTF-32LE"))),
            Map.entry("ansi.sql", CRLF.getBytes(Charset.forName("windows-1252"))),
            Map.entry("named.sql", ("-- encoding: iso-8859-15\n" + SQL).getBytes(Charset.forName("ISO-8859-15"))),
            Map.entry("large.sql", (BOM + CRLF + " ".repeat(500_000)).getBytes(UTF_16LE)));

    private final Stack stack = Stack.shared();

    private static String stepOf(String file) {
        return file.substring(0, file.indexOf('.'));
    }

    @Test
    void aFileGivesOneResultHoweverItWasSaved() throws IOException {
        String steps = FILES.keySet().stream()
                .map(name -> "  %s: {outputs: [total, word], spark: {session: one, sql: %s}}\n"
                        .formatted(stepOf(name), name))
                .collect(joining());
        String file = Jobs.python("3.5.10", "name: saved\nparallelism: 2\nsessions: {one: {}}\nsteps:\n" + steps, "");
        for (Map.Entry<String, byte[]> saved : FILES.entrySet()) {
            Files.write(Path.of(file).resolveSibling(saved.getKey()), saved.getValue());
        }
        RunStatus run =
                stack.stoker("run", file, "--json", "--on", "local").ok().status();
        assertThat(FILES.keySet())
                .allSatisfy(
                        name -> assertThat(run.step(stepOf(name)).orElseThrow().outputs())
                                .containsOnly(entry("total", "10"), entry("word", "café;\n€")));
        assertThat(stack.stoker("logs", run.id(), "session:one").ok().out())
                .contains("The session is ready.")
                .doesNotContain("scheduler pool", "job group", "Fair Scheduler");
    }

    @Test
    void aFetchedSparkHasTheJarsOfItsDistribution() throws IOException {
        List<String> command =
                HistoryServer.command(stack.env, Processes.folder("events"), 0).command();
        List<String> fetched = Stream.of(command.get(command.indexOf("-cp") + 1).split(File.pathSeparator))
                .map(jar -> Path.of(jar).getFileName().toString())
                .toList();
        String list = "import os, pyspark; print(*os.listdir(pyspark.__path__[0] + '/jars'))";
        List<String> distribution = List.of(stack.exec(System.getenv("STOKER_E2E_PYTHON"), "-c", list)
                .ok()
                .out()
                .strip()
                .split(" "));
        String ofClustersAndServers = ".*(kubernetes|vertx|volcano|zjsonpatch|snakeyaml-engine|yarn|repl|connect_"
                + "|thriftserver|hive-(beeline|cli|jdbc|service)|jpam|super-csv).*";
        String withoutCode = "(.*annotation|jspecify|listenablefuture|unused).*";
        assertThat(distribution.stream().filter(jar -> !fetched.contains(jar)))
                .allMatch(jar -> jar.matches(ofClustersAndServers));
        assertThat(fetched.stream().filter(jar -> !distribution.contains(jar)))
                .allMatch(jar -> jar.matches(withoutCode));
        assertThat(fetched).anyMatch(jar -> jar.startsWith("spark-hive_"));
    }
}
