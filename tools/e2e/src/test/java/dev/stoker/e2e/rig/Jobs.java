package dev.stoker.e2e.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.jar.JarOutputStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import javax.tools.ToolProvider;

/** Writes pipelines with small Spark jobs beside them. */
public final class Jobs {
    /** Text that shells, Kubernetes, YAML or Spark would each like to change. */
    public static final List<String> AWKWARD = List.of(
            "two words",
            "it's \"quoted\"",
            "line\nbreak",
            "",
            "a$$b",
            "$(HOME)",
            "$(STOKER_RUN)",
            "${{ x }}",
            "; rm -rf x",
            "żółć 日本語 🚂",
            "*",
            ",",
            "back\\slash",
            "--conf",
            "{\"a\": [1]}",
            " padded ");

    /** Options with which a JVM on a small machine starts sooner. */
    public static final String QUICK_START =
            "-XX:TieredStopAtLevel=1 -XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote";

    private static final String DEFAULTS = """
            defaults:
              env: {JAVA_TOOL_OPTIONS: %s}
              spark:
                version: %s
                driver: {memory: 512m, cpu: 100m}
                executors: {count: 1, memory: 512m, cpu: 100m}
            """;

    private Jobs() {}

    /** The job is {@code job.py}. */
    public static String python(String version, String yaml, String source) {
        Path folder = Processes.folder("python");
        Processes.write(folder.resolve("job.py"), source);
        return Processes.write(folder.resolve("pipeline.yaml"), DEFAULTS.formatted(QUICK_START, version) + yaml);
    }

    /** The job is the class {@code Job} in {@code job.jar}, with this body of its main method. */
    public static String java(String version, String yaml, String body) throws IOException {
        Path folder = Processes.folder("java");
        String source = "public class Job { public static void main(String[] args) throws Exception { " + body + " } }";
        compile(folder.resolve("job.jar"), "Job", source, "--release", "11");
        return Processes.write(folder.resolve("pipeline.yaml"), DEFAULTS.formatted(QUICK_START, version) + yaml);
    }

    /** The published loans example with {@link #QUICK_START}, which halves the processor time of its many JVMs. */
    public static String loans() throws IOException {
        Path examples = Processes.ROOT.resolve("definitions/examples");
        Path folder = Processes.folder("loans");
        String jar = "loans/target/loans.jar";
        Files.createDirectories(folder.resolve(jar).getParent());
        Files.copy(examples.resolve(jar), folder.resolve(jar));
        String yaml = Files.readString(examples.resolve("loans.yaml"));
        assertThat(yaml).containsOnlyOnce("\ndefaults:\n");
        return Processes.write(
                folder.resolve("loans.yaml"),
                yaml.replace("\ndefaults:\n", "\ndefaults:\n  env: {JAVA_TOOL_OPTIONS: " + QUICK_START + "}\n"));
    }

    /** {@link #AWKWARD} as a YAML list, with the one escape that the language asks for. */
    public static String awkwardArguments() {
        return Json.write(AWKWARD).replace("${{", "${{ '${{' }}");
    }

    /** {@link #AWKWARD} as the tests' jobs give it back: the bytes of each in hexadecimal, and a dot. */
    public static String awkwardBytes() {
        return AWKWARD.stream()
                .map(text -> HexFormat.of().formatHex(text.getBytes(UTF_8)) + ".")
                .collect(joining());
    }

    /** Writes {@code loud-1.0-py3-none-any.whl}: a library that pip installs like any other, with no need of an index. */
    public static void wheel(Path folder) throws IOException {
        Map<String, String> files = Map.of(
                "loud.py",
                "def shout(word):\n    return word.upper() + '!'\n",
                "loud-1.0.dist-info/METADATA",
                "Metadata-Version: 2.1\nName: loud\nVersion: 1.0\n",
                "loud-1.0.dist-info/WHEEL",
                "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
                "loud-1.0.dist-info/RECORD",
                "");
        try (ZipOutputStream zip =
                new ZipOutputStream(Files.newOutputStream(folder.resolve("loud-1.0-py3-none-any.whl")))) {
            for (Map.Entry<String, String> entry : files.entrySet()) {
                zip.putNextEntry(new ZipEntry(entry.getKey()));
                zip.write(entry.getValue().getBytes(UTF_8));
            }
        }
    }

    /** Links a jar that the build has fetched for the tests to beside a pipeline. */
    public static void link(String pipeline, String jar) throws IOException {
        Files.createSymbolicLink(
                Path.of(pipeline).resolveSibling(jar),
                Processes.ROOT.resolve("tools/e2e/target/dependency").resolve(jar));
    }

    /** The rows that the loans example prints, worked out here from the generator's definition. */
    public static List<String> loanTotals() {
        String[] countries = {"BR", "DE", "FR", "IN", "JP", "KE", "PE", "PH"};
        long[] counts = new long[8];
        long[] sums = new long[8];
        long state = 2026;
        for (int i = 0; i < 200_000; i++) {
            state = state * 48_271 % Integer.MAX_VALUE;
            counts[(int) (state % 8)]++;
            sums[(int) (state % 8)] += 25 + state / 8 % 9_976;
        }
        return IntStream.range(0, 8)
                .mapToObj(i -> String.format(Locale.ROOT, "check | %-8s %8d %12d", countries[i], counts[i], sums[i]))
                .toList();
    }

    /** Compiles one class against the Spark of the suite's Python. */
    public static void sparkJar(Path jar, String name, String source) throws IOException {
        String where = "import importlib.util; print(*importlib.util.find_spec('pyspark').submodule_search_locations)";
        String home = Processes.run(System.getenv(), List.of(System.getenv("STOKER_E2E_PYTHON"), "-c", where))
                .ok()
                .out()
                .strip();
        try (Stream<Path> jars = Files.list(Path.of(home, "jars"))) {
            compile(
                    jar,
                    name,
                    source,
                    "--release",
                    "17",
                    "-cp",
                    jars.map(Path::toString).collect(joining(":")));
        }
    }

    private static void compile(Path jar, String name, String source, String... options) throws IOException {
        String file = Processes.write(jar.resolveSibling(name + ".java"), source);
        String[] arguments =
                Stream.concat(Stream.of(options), Stream.of("-proc:none", file)).toArray(String[]::new);
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments))
                .isZero();
        try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
            out.putNextEntry(new ZipEntry(name + ".class"));
            Files.copy(jar.resolveSibling(name + ".class"), out);
        }
    }
}
