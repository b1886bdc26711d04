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
import java.util.Map;
import java.util.jar.JarOutputStream;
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
        String source = Processes.write(
                folder.resolve("Job.java"),
                "public class Job { public static void main(String[] args) throws Exception { " + body + " } }");
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, "--release", "11", "-proc:none", source))
                .isZero();
        try (JarOutputStream jar = new JarOutputStream(Files.newOutputStream(folder.resolve("job.jar")))) {
            jar.putNextEntry(new ZipEntry("Job.class"));
            Files.copy(folder.resolve("Job.class"), jar);
        }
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
}
