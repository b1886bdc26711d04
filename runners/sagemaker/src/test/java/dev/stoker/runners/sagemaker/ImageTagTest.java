package dev.stoker.runners.sagemaker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.Refused;
import dev.stoker.activities.service.Application;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ImageTagTest {
    private static Application application(String mainClass, String bootstrap) {
        List<String> none = List.of();
        return new Application(
                "main", mainClass, false, none, none, none, none, none, Map.of(), Map.of(), bootstrap, Map.of());
    }

    @ParameterizedTest
    @CsvSource({
        "3.5, dev.stoker.agent.SqlJob, , 3.5-cpu-py312-v1.3",
        "3.5, com.example.Load, , 3.5-cpu",
        "3.5, , , 3.5-cpu",
        "3.3, , , 3.3-cpu",
        "3.5, dev.stoker.agent.SqlJob, install-java, 3.5-cpu",
        "3.3, dev.stoker.agent.SqlJob, install-java, 3.3-cpu"
    })
    void onlySqlGetsAnotherImage(String version, String mainClass, String bootstrap, String tag) {
        assertThat(ImageTag.of(version, application(mainClass, bootstrap))).isEqualTo(tag);
    }

    @Test
    void sqlOnJava8IsRefused() {
        assertThatThrownBy(() -> ImageTag.of("3.3", application("dev.stoker.agent.SqlJob", null)))
                .isInstanceOf(Refused.class)
                .hasMessageContainingAll("Java 8", "frameworkVersion");
    }
}
