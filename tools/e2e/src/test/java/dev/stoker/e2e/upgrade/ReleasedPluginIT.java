package dev.stoker.e2e.upgrade;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.RunnerPlugin;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.e2e.rig.StartsSpark;
import dev.stoker.worker.Plugins;
import dev.stoker.workflows.api.RunStatus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The runner in the release's docs/runners.md, compiled against the release, in this checkout's worker. */
class ReleasedPluginIT {
    private static final Pattern FIRST_JAVA_BLOCK = Pattern.compile("(?s)```java\n(.*?)```");

    @AutoClose
    final Stack stack = new Stack();

    @AutoClose
    final Space space = new Space();

    @Test
    @StartsSpark
    void itLoadsAndRunsAJob() throws IOException {
        stack.env.put(Plugins.FOLDER, compile(Release.built()).toString());
        stack.env.put("PATH", Path.of(System.getenv("STOKER_E2E_PYTHON")).getParent() + ":" + System.getenv("PATH"));
        stack.env.put("SPARK_LOCAL_IP", "127.0.0.1");
        stack.worker(space.name);

        Run run = stack.startFile(space, Jobs.python("4.3.0", """
                name: plugged
                clusters: {here: {runner: process, settings: {folder: "%s"}}}
                steps: {job: {outputs: [sum], spark: {cluster: here, main: job.py}}}
                """.formatted(Processes.folder("jobs")), """
                import os, pyspark
                print("adding up")
                with open(os.environ["STOKER_OUTPUT"], "a") as out:
                    out.write(f"sum={pyspark.SparkContext('local[1]').range(10).sum()}\\n")
                """));

        RunStatus ended = run.ends(Phase.Succeeded);
        assertThat(ended.step("job").orElseThrow().outputs()).containsEntry("sum", "45");
        assertThat(run.log("job", 1)).contains("adding up");
    }

    /** Returns a folder of plug-ins that holds the jar. */
    private Path compile(Release release) throws IOException {
        Matcher source =
                FIRST_JAVA_BLOCK.matcher(Processes.read(release.folder().resolve("docs/runners.md")));
        assertThat(source.find()).isTrue();
        Path classes = Processes.folder("classes");
        Path plugins = Processes.folder("plugins");
        Processes.write(
                Files.createDirectories(classes.resolve("META-INF/services")).resolve(RunnerPlugin.class.getName()),
                "com.example.ProcessPlugin\n");
        String file = Processes.write(Processes.folder("source").resolve("ProcessPlugin.java"), source.group(1));
        String libraries = release.folder().resolve("tools/cli/target/lib") + "/*";
        stack.exec("javac", "-proc:none", "-cp", libraries, "-d", classes.toString(), file)
                .ok();
        stack.exec("jar", "cf", plugins.resolve("process.jar").toString(), "-C", classes.toString(), ".")
                .ok();
        return plugins;
    }
}
