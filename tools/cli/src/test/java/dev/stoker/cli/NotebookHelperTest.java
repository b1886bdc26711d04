package dev.stoker.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The settings that the notebook chart's helper gives to a PySpark that only hands them back. */
class NotebookHelperTest {
    private static final String SCRIPT = """
        import sys
        from types import SimpleNamespace as Fake
        builder = Fake(config=lambda map: Fake(getOrCreate=lambda: map))
        sys.modules["pyspark"] = Fake(SparkContext=Fake(_active_spark_context=None))
        sys.modules["pyspark.sql"] = Fake(SparkSession=Fake(builder=builder))
        import stoker_spark
        stoker_spark._OWN_FILES = sys.argv[1]
        print(stoker_spark.session().get("spark.jars.ivy"))
        """;

    @ParameterizedTest
    @CsvSource({"true, '', /home/notebook/.ivy", "true, spark.jars.ivy /jars, /jars", "false, '', None"})
    void packagesGoToAFolderThatCanBeWritten(boolean inPod, String settings, String expected, @TempDir Path folder)
            throws IOException {
        Files.writeString(folder.resolve("settings"), settings);
        ProcessBuilder python =
                new ProcessBuilder("python3", "-B", "-c", SCRIPT, folder.toString()).redirectErrorStream(true);
        python.environment().put("PYTHONPATH", "../../charts/notebook/files");
        python.environment().put("HOME", "/home/notebook");
        if (inPod) {
            List.of("POD", "HOST", "IP", "NAMESPACE", "IMAGE")
                    .forEach(name -> python.environment().put("STOKER_NOTEBOOK_" + name, "any"));
        }

        assertThat(new String(python.start().getInputStream().readAllBytes(), UTF_8))
                .isEqualTo(expected + "\n");
    }
}
