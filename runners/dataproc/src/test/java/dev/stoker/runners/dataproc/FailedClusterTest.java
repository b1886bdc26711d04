package dev.stoker.runners.dataproc;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.cloud.dataproc.v1.Cluster;
import com.google.cloud.dataproc.v1.ClusterStatus;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FailedClusterTest {
    @ParameterizedTest
    @CsvSource({
        "Initialization action failed., true, Bootstrap, true",
        "Initialization action timed out., true, Bootstrap, true",
        "Initialization action failed., false, Bootstrap, false",
        "The zone has no room., true, ClusterLost, false"
    })
    void aFailedScriptWithNoWayOutNamesTheSetting(String detail, boolean internal, String cause, boolean named) {
        Cluster.Builder cluster = Cluster.newBuilder();
        cluster.getStatusBuilder().setState(ClusterStatus.State.ERROR).setDetail(detail);
        cluster.getConfigBuilder().getGceClusterConfigBuilder().setInternalIpOnly(internal);

        String report = Clusters.report(cluster.build()).toString();

        assertThat(report).contains(cause, detail);
        assertThat(report.contains("internalIpOnly")).isEqualTo(named);
    }
}
