package dev.stoker.runners.dataproc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.cloud.dataproc.v1.Cluster;
import com.google.cloud.dataproc.v1.ClusterConfig;
import com.google.cloud.dataproc.v1.ClusterControllerClient;
import com.google.cloud.dataproc.v1.ClusterStatus;
import com.google.cloud.dataproc.v1.CreateClusterRequest;
import com.google.cloud.dataproc.v1.DeleteClusterRequest;
import com.google.cloud.dataproc.v1.InstanceGroupConfig;
import com.google.common.collect.Streams;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Timestamp;
import com.google.protobuf.util.JsonFormat;
import dev.stoker.activities.Refused;
import dev.stoker.activities.service.RemoteCluster;
import dev.stoker.activities.service.Report;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Dataproc;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Names;
import java.io.IOException;
import java.time.Instant;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes, finds and deletes Dataproc clusters. */
record Clusters(Google google, Buckets buckets) {
    private static final String BOOTSTRAP = "bootstrap.sh";

    static Dataproc settings(RemoteCluster cluster) {
        return requireNonNull(cluster.settings().dataproc());
    }

    /** Dataproc answers a repeated request ID with the first answer, which makes the request safe to retry. */
    static String requestId(String verb, String name) {
        return verb + "-" + Texts.hash(name, 32);
    }

    static Map<String, String> labels(RemoteCluster cluster) {
        return Map.of(
                "managed-by", "stoker", "stoker-run", Names.slug(cluster.run().id(), 63));
    }

    /** Settings with labels select an existing cluster, which Stoker neither creates nor deletes. */
    private static boolean selectsExisting(Dataproc settings) {
        return !settings.labels().isEmpty();
    }

    void create(RemoteCluster cluster, @Nullable String bootstrap) throws IOException {
        Dataproc settings = settings(cluster);
        if (selectsExisting(settings)) {
            return;
        }
        ClusterConfig.Builder config = ClusterConfig.newBuilder();
        try {
            JsonFormat.parser().merge(Json.write(settings.config()), config);
        } catch (InvalidProtocolBufferException e) {
            throw new Refused("dataproc.config is not a ClusterConfig: " + e.getMessage());
        }
        if (!config.getLifecycleConfig().hasAutoDeleteTime()
                && !config.getLifecycleConfig().hasAutoDeleteTtl()) {
            config.getLifecycleConfigBuilder()
                    .getAutoDeleteTtlBuilder()
                    .setSeconds(settings.autoDelete().toSeconds());
        }
        if (bootstrap != null) {
            buckets.stage(settings.bucket(), cluster.name(), Map.of(BOOTSTRAP, bootstrap.getBytes(UTF_8)));
            config.addInitializationActionsBuilder()
                    .setExecutableFile(Buckets.folder(settings.bucket(), cluster.name()) + "/" + BOOTSTRAP);
        }
        CreateClusterRequest request = CreateClusterRequest.newBuilder()
                .setProjectId(settings.project())
                .setRegion(settings.region())
                .setRequestId(requestId("create", cluster.name()))
                .setCluster(Cluster.newBuilder()
                        .setProjectId(settings.project())
                        .setClusterName(cluster.name())
                        .setConfig(config)
                        .putAllLabels(labels(cluster)))
                .build();
        Google.call(
                () -> google.clusters(settings.region()).createClusterCallable().call(request), 409);
    }

    Optional<Cluster> find(RemoteCluster cluster) throws IOException {
        Dataproc settings = settings(cluster);
        ClusterControllerClient client = google.clusters(settings.region());
        if (!selectsExisting(settings)) {
            return Google.call(() -> client.getCluster(settings.project(), settings.region(), cluster.name()), 404);
        }
        return Google.call(() -> Streams.stream(client.listClusters(settings.project(), settings.region())
                                .iterateAll())
                        .filter(found -> found.getLabelsMap()
                                        .entrySet()
                                        .containsAll(settings.labels().entrySet())
                                && report(found).isActive())
                        .min(Comparator.comparing(Cluster::getClusterName)))
                .flatMap(Function.identity());
    }

    Report observe(RemoteCluster cluster) throws IOException {
        Dataproc settings = settings(cluster);
        Optional<Cluster> found = find(cluster);
        if (selectsExisting(settings)) {
            String missing = "no running Dataproc cluster has the labels " + new TreeMap<>(settings.labels());
            return found.map(Clusters::report).orElse(Report.failed(Cause.Misconfigured, missing));
        }
        return found.map(own -> report(own).billed(machines(own.getConfig()), createdAt(own), null))
                .orElse(Report.absent());
    }

    static Report report(Cluster cluster) {
        ClusterStatus status = cluster.getStatus();
        String detail = status.getDetail().isEmpty() ? "" : ": " + status.getDetail();
        return switch (status.getState()) {
            case RUNNING, UPDATING, REPAIRING, ERROR_DUE_TO_UPDATE -> Report.running();
            case ERROR ->
                detail.contains("Initialization action")
                        ? Report.failed(Cause.Bootstrap, "Dataproc reports an error" + detail + networkHint(cluster))
                        : Report.failed(Cause.ClusterLost, "Dataproc reports an error" + detail);
            case DELETING, STOPPING, STOPPED -> Report.failed(Cause.ClusterLost, "it is " + status.getState() + detail);
            default -> Report.waiting("Dataproc is starting the cluster" + detail);
        };
    }

    /** Internal addresses are the default from image 2.2 on, so the pipeline may not have asked for them. */
    private static String networkHint(Cluster cluster) {
        return cluster.getConfig().getGceClusterConfig().getInternalIpOnly()
                ? " (the machines have only internal addresses; if the script needs the internet, as pip does, add Cloud NAT"
                        + " or set dataproc.config.gceClusterConfig.internalIpOnly to false)"
                : "";
    }

    private static @Nullable Instant createdAt(Cluster cluster) {
        return Stream.concat(cluster.getStatusHistoryList().stream(), Stream.of(cluster.getStatus()))
                .filter(ClusterStatus::hasStateStartTime)
                .map(status -> instant(status.getStateStartTime()))
                .min(Comparator.naturalOrder())
                .orElse(null);
    }

    static Instant instant(Timestamp time) {
        return Instant.ofEpochSecond(time.getSeconds(), time.getNanos());
    }

    private static Map<String, Integer> machines(ClusterConfig config) {
        return Stream.of(config.getMasterConfig(), config.getWorkerConfig(), config.getSecondaryWorkerConfig())
                .filter(group -> group.getNumInstances() > 0)
                .collect(Collectors.toMap(
                        group -> machineType(group, config), InstanceGroupConfig::getNumInstances, Integer::sum));
    }

    /** Secondary workers name no type, and have that of the primary ones. */
    private static String machineType(InstanceGroupConfig group, ClusterConfig config) {
        InstanceGroupConfig typed = group.getMachineTypeUri().isEmpty() ? config.getWorkerConfig() : group;
        return typed.getMachineTypeUri().replaceFirst(".*/", "");
    }

    /** Returns whether the cluster is gone. */
    boolean delete(RemoteCluster cluster) throws IOException {
        Dataproc settings = settings(cluster);
        if (selectsExisting(settings)) {
            return true;
        }
        Cluster found = find(cluster).orElse(null);
        if (found == null) {
            buckets.unstage(settings.bucket(), cluster.name());
        } else if (found.getStatus().getState() != ClusterStatus.State.DELETING) {
            // A cluster that is being created may refuse this for now. The request has no ID, since Dataproc could then
            // repeat that refusal to every retry.
            DeleteClusterRequest request = DeleteClusterRequest.newBuilder()
                    .setProjectId(settings.project())
                    .setRegion(settings.region())
                    .setClusterName(cluster.name())
                    .setClusterUuid(found.getClusterUuid())
                    .build();
            Google.call(
                    () -> google.clusters(settings.region())
                            .deleteClusterCallable()
                            .call(request),
                    400,
                    404,
                    409);
        }
        return found == null;
    }
}
