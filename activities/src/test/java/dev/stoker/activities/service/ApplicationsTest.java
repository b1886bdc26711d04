package dev.stoker.activities.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.Observer;
import dev.stoker.activities.Refused;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.fixtures.Specs;
import dev.stoker.workflows.state.AttemptSpec;
import java.nio.file.Path;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ApplicationsTest {
    @TempDir
    Path folder;

    /** Gives each shipped file its own path as its content. */
    private static final class FileSource implements Observer {
        @Override
        public boolean submittedBefore() {
            return false;
        }

        @Override
        public boolean isCurrent() {
            return true;
        }

        @Override
        public Instant orderedAt() {
            return Instant.EPOCH;
        }

        @Override
        public byte[] file(AttemptSpec.ShippedFile file) {
            return file.path().getBytes(UTF_8);
        }

        @Override
        public void submitted() {}

        @Override
        public void progress(boolean started, String waiting) {}

        @Override
        public void ended(Outcome outcome) {}
    }

    private Application application(String spark) {
        return new Applications(Specs.of("{spark: {" + spark + "}}"), new FileSource(), new Store(folder))
                .application();
    }

    @Test
    void onlyTheSizesThatTheStepGivesAreSet() {
        Application application =
                application("main: /a.jar, driver: {memory: 2Gi}, executors: {min: 1, max: 4, cores: 3}");
        assertThat(application.conf())
                .containsEntry("spark.driver.memory", "2048m")
                .containsEntry("spark.executor.cores", "3")
                .containsEntry("spark.dynamicAllocation.enabled", "true")
                .containsEntry("spark.dynamicAllocation.minExecutors", "1")
                .containsEntry("spark.dynamicAllocation.maxExecutors", "4")
                .doesNotContainKeys("spark.executor.memory", "spark.executor.instances", "spark.jars.packages");
    }

    @Test
    void shippedFilesAreStagedByNameAndPythonStartsThroughTheLauncher() {
        Application application = application("main: jobs/etl.py, jars: [lib/x.jar, /opt/y.jar]");
        assertThat(application.main()).isEqualTo("stoker_launch.py");
        assertThat(application.pyFiles()).containsExactly("etl.py");
        assertThat(application.jars()).containsExactly("x.jar", "/opt/y.jar");
        assertThat(application.staged()).containsOnlyKeys("stoker_launch.py", "etl.py", "x.jar");
    }

    @Test
    void twoShippedFilesWithOneNameAreRefused() {
        assertThatThrownBy(() -> application("main: /a.jar, jars: [one/x.jar, two/x.jar]"))
                .isInstanceOf(Refused.class)
                .hasMessageContaining("two shipped files are named 'x.jar'");
    }

    @Test
    void theBootstrapInstallsRequirementsBetweenItsTwoCommands() {
        Application application =
                application("main: a.py, bootstrap: {before: first, requirements: [numpy], after: last}");
        assertThat(application.bootstrap()).containsSubsequence("first", "pip install", "numpy", "last");
    }
}
