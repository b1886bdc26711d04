package dev.stoker.runners.sagemaker;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.awscore.exception.AwsErrorDetails;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.exception.SdkClientException;

class FailuresTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        AlgorithmError: See job logs, exit code: 3                      | ExitCode      | 3
        AlgorithmError: , exit code: 97                                 | Bootstrap     | 97
        ClientError: Please use an instance type with more memory       | OutOfMemory   |
        ClientError: Failed to download data                            | Misconfigured |
        InternalServerError: We encountered an internal error           | ClusterLost   |
        CapacityError: Unable to provision requested capacity           | ClusterLost   |
        """)
    void aReasonGivesItsCause(String reason, Cause cause, Integer code) {
        assertThat(SageMakerService.failure(reason))
                .extracting(Outcome::cause, Outcome::exitCode)
                .containsExactly(cause, code);
    }

    @ParameterizedTest
    @CsvSource({
        "400, ThrottlingException, true",
        "400, ResourceLimitExceeded, true",
        "403, ExpiredTokenException, true",
        "503, , true",
        "429, , true",
        "403, AccessDeniedException, false",
        "400, ValidationException, false"
    })
    void anAnswerIsPassingOrPermanent(int status, String code, boolean passing) {
        AwsServiceException answer = AwsServiceException.builder()
                .statusCode(status)
                .awsErrorDetails(AwsErrorDetails.builder().errorCode(code).build())
                .build();
        assertThat(Amazon.classify(answer, true)).isInstanceOf(passing ? Unavailable.class : Refused.class);
    }

    @Test
    void credentialsThatHaveWorkedMayComeBack() {
        SdkClientException none = SdkClientException.create("Unable to load credentials from any of the providers");
        assertThat(Amazon.classify(none, false)).isInstanceOf(Refused.class);
        assertThat(Amazon.classify(none, true)).isInstanceOf(Unavailable.class);
    }
}
