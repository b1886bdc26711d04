package dev.stoker.runners.dataproc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.Refused;
import dev.stoker.activities.service.Application;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ArtifactLauncherTest {
    private static Application jar(boolean givesArtifacts) {
        return new Application(
                "job.jar",
                "Job",
                false,
                List.of(),
                List.of(),
                List.of(),
                List.of(),
                List.of(),
                Map.of(),
                Map.of(),
                null,
                Map.of(),
                false,
                givesArtifacts);
    }

    @Test
    void aJobWithNoArtifactsIsLeftAlone() throws IOException {
        assertThat(ArtifactLauncher.around(jar(false), "gs://bucket/job")).isEqualTo(jar(false));
    }

    @Test
    void aJarIsRefusedArtifacts() {
        try (DataprocService service = new DataprocService(new Google(Map.of()))) {
            assertThatThrownBy(() -> service.checkPassesArtifacts(jar(true)))
                    .isInstanceOf(Refused.class)
                    .hasMessageContaining("only a Python job");
        }
    }
}
