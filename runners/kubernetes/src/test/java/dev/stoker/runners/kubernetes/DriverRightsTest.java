package dev.stoker.runners.kubernetes;

import static dev.stoker.runners.kubernetes.testing.MockCluster.NAMESPACE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.Refused;
import dev.stoker.runners.kubernetes.testing.MockCluster;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.mockwebserver.http.MockResponse;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DriverRightsTest {
    @RegisterExtension
    final MockCluster cluster = new MockCluster();

    private final DriverRights rights = new DriverRights(cluster.newApi(), NAMESPACE);

    @ParameterizedTest(name = "asked for {0}, with rights for {1}")
    @CsvSource({"etl, etl, etl", ", stoker-driver|default, stoker-driver", ", default, default"})
    void picksAnAccountThatCanMakeExecutors(String requested, String withRights, String picked) {
        grantOnly(withRights);

        assertThat(rights.account(requested)).isEqualTo(picked);
    }

    @Test
    void aNamedAccountWithoutRightsIsRefusedAndNotReplaced() {
        grantOnly("default");

        assertThatThrownBy(() -> rights.account("etl"))
                .isInstanceOf(Refused.class)
                .hasMessageContaining("'etl' lacks the right to");
    }

    @Test
    void aDenialByAServerThatIsStartingIsNoRefusal() {
        grantOnly("nobody");
        cluster.fail("GET", "/readyz", 500, "not ready");

        assertThatThrownBy(() -> rights.account("etl")).isInstanceOf(KubernetesClientException.class);
    }

    @Test
    void aWorkerThatMayNotAskLetsTheDriverTry() {
        cluster.fail("POST", "accessreviews", 403, "forbidden");

        assertThat(rights.account("etl")).isEqualTo("etl");
    }

    private void grantOnly(String accounts) {
        cluster.intercept("POST", "accessreviews", Integer.MAX_VALUE, request -> {
            boolean allowed = request.body().matches(".*serviceaccount:jobs:(" + accounts + ")\".*");
            return new MockResponse().setResponseCode(201).setBody("{\"status\": {\"allowed\": " + allowed + "}}");
        });
    }
}
