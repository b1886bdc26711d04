package dev.stoker.runners.kubernetes.artifacts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.transfer.HelperFailure;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AdvisedWorkTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            PASSING      | its pod cannot reach the bucket at minio:9000 (ConnectException) | ; set the worker's STOKER_POD_S3_ENDPOINT .*
            BAD_ARTIFACT | its artifact 'm/key' cannot be read: permission denied           | ; set runAsUser.*
            PASSING      | the helper failed: java.nio.file.AccessDeniedException: /stoker  | ; set runAsUser.*
            REFUSED      | the bucket at minio:9000 answered its pod with 403 AccessDenied  | ``
            """)
    void aFailureKeepsItsKindAndNamesWhatMendsIt(HelperFailure.Kind kind, String message, String advice) {
        AdvisedWork work = new AdvisedWork(transfer -> {
            throw new HelperFailure(kind, message);
        });
        assertThatThrownBy(() -> work.run(null))
                .hasMessageMatching("\\Q" + message + "\\E" + advice)
                .isInstanceOfSatisfying(
                        HelperFailure.class,
                        failure -> assertThat(failure.kind()).isEqualTo(kind));
    }
}
