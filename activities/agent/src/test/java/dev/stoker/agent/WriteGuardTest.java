package dev.stoker.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WriteGuardTest {
    @TempDir
    Path disk;

    private final List<Path> looks = new ArrayList<>();
    private final List<String> told = new ArrayList<>();
    private final WriteGuard.Driver driver = new WriteGuard.Driver() {
        @Override
        public boolean canSee(Path file) {
            looks.add(file);
            return Files.exists(file) && file.startsWith(disk.resolve("shared"));
        }

        @Override
        public void report(boolean refused, String message) {
            told.add((refused ? "refused: " : "warned: ") + message);
        }
    };
    private final WriteGuard guard = new WriteGuard(driver, null);

    @BeforeEach
    void mount() throws IOException {
        Files.createDirectory(disk.resolve("shared"));
    }

    @ParameterizedTest
    @CsvSource({
        "out/_temporary/0/_temporary/attempt_1, OTHER",
        "out/.spark-staging-1/day=1, DATA",
        "out/.hive-staging_1/-ext-1/_temporary/0, DATA",
        "out, DATA"
    })
    void rowsAreRefusedEachTimeUnlessTheDriverSeesTheirFolder(String folder, Writer writer) throws IOException {
        guard.check(disk.resolve("shared").resolve(folder), writer);
        guard.check(disk.resolve("shared").resolve(folder), writer);
        assertThat(looks).hasSize(1);
        for (int task = 0; task < 2; task++) {
            assertThatIOException()
                    .isThrownBy(() -> guard.check(disk.resolve(folder), writer))
                    .withMessageStartingWith(disk.resolve("out") + " is not shared");
        }
        assertThat(told).hasSize(2).allMatch(message -> message.startsWith("refused: "));
        assertThat(looks).noneMatch(Files::exists);
    }

    @Test
    void aWorkspaceThatIsNotMountedIsNamed() {
        Path workspace = disk.resolve("absent");
        assertThatIOException()
                .isThrownBy(
                        () -> new WriteGuard(driver, workspace.toString()).check(workspace.resolve("out"), Writer.DATA))
                .withMessageContaining("Set spark.executors.workspace: true");
    }

    @Test
    void scratchFilesAndStagedUploadsAreLeftAlone() throws IOException {
        guard.check(disk.resolve("model"), Writer.OTHER);
        guard.check(disk.resolve("s3a/_temporary/0/attempt_1"), Writer.STAGING);
        guard.check(disk.resolve("s3a/_temporary/0/attempt_1"), Writer.DATA);
        assertThat(looks).isEmpty();
    }

    @Test
    void aStreamsStateDrawsOneWarning() throws IOException {
        guard.check(disk.resolve("clicks/state/0/1"), Writer.STATE);
        guard.check(disk.resolve("clicks/state/0/2"), Writer.STATE);
        guard.check(disk.resolve("shared/clicks/state/0/1"), Writer.STATE);
        assertThat(told)
                .singleElement()
                .asString()
                .startsWith("warned: the checkpoint " + disk.resolve("clicks") + " is not shared");
    }

    @ParameterizedTest
    @CsvSource({
        "org.apache.parquet.hadoop.ParquetFileWriter#<init>, DATA",
        "org.apache.hadoop.fs.FileUtil#copy, OTHER",
        "org.apache.hadoop.fs.LocalDirAllocator$AllocatorPerContext#confChanged, OTHER",
        "org.apache.hadoop.fs.s3a.S3ADataBlocks#create, OTHER",
        "com.example.Job#call, OTHER",
        "org.apache.hadoop.fs.s3a.commit.AbstractS3ACommitter#setupTask, STAGING",
        "org.apache.spark.sql.execution.streaming.FileContextBasedCheckpointFileManager#mkdirs, STATE"
    })
    void theWriterIsTheFirstCallerThatIsNoFileSystemOrFormat(String frame, Writer writer) {
        assertThat(Writer.of(Stream.of(
                        "dev.stoker.agent.WriteGuard#beforeWrite",
                        "org.apache.hadoop.fs.RawLocalFileSystem#create",
                        frame,
                        "org.apache.spark.sql.execution.datasources.FileFormatWriter$#executeTask")))
                .isEqualTo(writer);
    }
}
