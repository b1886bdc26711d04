package dev.stoker.activities.store;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AwsOriginTest {
    @TempDir
    Path home;

    private String origin(String profile, String region) {
        return AwsOrigin.of(Map.of("HOME", home.toString(), "AWS_PROFILE", profile, "AWS_REGION", region));
    }

    @Test
    void aBucketIsTheSameThroughoutAPartition() {
        assertThat(origin("", ""))
                .isEqualTo(origin("work", "eu-west-1"))
                .isEqualTo(origin("", "no-such-region"))
                .isNotEqualTo(origin("", "cn-north-1"));
    }

    @Test
    void profilesDifferOnceOneNamesAnEndpoint() throws IOException {
        Files.writeString(
                Files.createDirectory(home.resolve(".aws")).resolve("config"),
                "[profile lab]\nendpoint_url = http://127.0.0.1:9000\n");

        assertThat(origin("", "")).isEqualTo(origin("default", "")).isNotEqualTo(origin("lab", ""));
    }
}
