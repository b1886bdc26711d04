package dev.stoker.runners.dataproc;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.api.client.http.InputStreamContent;
import com.google.cloud.dataproc.v1.Job;
import com.google.cloud.dataproc.v1.JobStatus;
import com.google.cloud.dataproc.v1.PySparkJob;
import com.google.cloud.dataproc.v1.SparkJob;
import com.google.cloud.dataproc.v1.SparkRJob;
import com.google.cloud.dataproc.v1.SubmitJobRequest;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.service.Application;
import dev.stoker.activities.service.ArtifactStaging;
import dev.stoker.activities.service.JobService;
import dev.stoker.activities.service.RemoteCluster;
import dev.stoker.activities.service.RemoteJob;
import dev.stoker.activities.service.Report;
import dev.stoker.activities.store.LogLine;
import dev.stoker.definitions.model.Dataproc;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Role;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Jobs on Dataproc. */
final class DataprocService implements JobService, ArtifactStaging {
    private static final String OFFSET = "offset";

    private final Google google;
    private final Buckets buckets;
    private final Clusters clusters;

    DataprocService(Google google) {
        this.google = google;
        this.buckets = new Buckets(google);
        this.clusters = new Clusters(google, buckets);
    }

    @Override
    public void provision(RemoteCluster cluster, @Nullable String bootstrap) throws IOException {
        clusters.create(cluster, bootstrap);
    }

    @Override
    public Report observe(RemoteCluster cluster) throws IOException {
        return clusters.observe(cluster);
    }

    @Override
    public boolean tearDown(RemoteCluster cluster) throws IOException {
        return clusters.delete(cluster);
    }

    @Override
    public void submit(RemoteJob job, Application application) throws IOException {
        Dataproc settings = Clusters.settings(job.cluster());
        if (find(job).isPresent()) {
            return;
        }
        // The attempt that holds the cluster reports its loss, and ends this one.
        String cluster = clusters.find(job.cluster())
                .filter(found -> Clusters.report(found).isActive())
                .orElseThrow(() -> new Unavailable("the cluster is gone"))
                .getClusterName();
        String folder = Buckets.folder(settings.bucket(), job.name());
        Application launched = ArtifactLauncher.around(application, folder);
        buckets.stage(settings.bucket(), job.name(), launched.staged());
        Job.Builder description = describe(launched, folder).putAllLabels(Clusters.labels(job.cluster()));
        description.getReferenceBuilder().setJobId(job.name());
        description.getPlacementBuilder().setClusterName(cluster);
        SubmitJobRequest request = SubmitJobRequest.newBuilder()
                .setProjectId(settings.project())
                .setRegion(settings.region())
                .setRequestId(Clusters.requestId("submit", job.name()))
                .setJob(description)
                .build();
        Google.call(() -> google.jobs(settings.region()).submitJob(request), 409);
    }

    @Override
    public void checkPassesArtifacts(Application application) {
        if (!application.python()) {
            throw new Refused(
                    "on Dataproc only a Python job can have inputs or artifacts, since no other driver can be given"
                            + " variables; pass a gs:// path in spark.args, or start the job from Python");
        }
    }

    @Override
    public void putInputs(RemoteJob job, InputStream content, long length) throws IOException {
        buckets.stage(
                Clusters.settings(job.cluster()).bucket(),
                job.name(),
                ArtifactLauncher.INPUTS,
                new InputStreamContent(Buckets.BINARY, content).setLength(length));
    }

    @Override
    public Optional<InputStream> openArtifacts(RemoteJob job) throws IOException {
        return buckets.open(Clusters.settings(job.cluster()).bucket(), job.name(), ArtifactLauncher.ARTIFACTS);
    }

    private static Job.Builder describe(Application application, String folder) {
        String main = application.locate(application.main(), folder);
        List<String> jars = application.locate(application.jars(), folder);
        List<String> files = application.locate(application.files(), folder);
        List<String> archives = application.locate(application.archives(), folder);
        if (application.python()) {
            return Job.newBuilder()
                    .setPysparkJob(PySparkJob.newBuilder()
                            .setMainPythonFileUri(main)
                            .addAllPythonFileUris(application.locate(application.pyFiles(), folder))
                            .addAllArgs(application.args())
                            .addAllJarFileUris(jars)
                            .addAllFileUris(files)
                            .addAllArchiveUris(archives)
                            .putAllProperties(application.conf()));
        } else if (main.matches(".*\\.[rR]")) {
            return Job.newBuilder()
                    .setSparkRJob(SparkRJob.newBuilder()
                            .setMainRFileUri(main)
                            .addAllArgs(application.args())
                            .addAllFileUris(files)
                            .addAllArchiveUris(archives)
                            .putAllProperties(application.conf()));
        }
        SparkJob.Builder spark = application.mainClass() == null
                ? SparkJob.newBuilder().setMainJarFileUri(main)
                : SparkJob.newBuilder().setMainClass(application.mainClass()).addJarFileUris(main);
        return Job.newBuilder()
                .setSparkJob(spark.addAllArgs(application.args())
                        .addAllJarFileUris(jars)
                        .addAllFileUris(files)
                        .addAllArchiveUris(archives)
                        .putAllProperties(application.conf()));
    }

    private Optional<Job> find(RemoteJob job) throws IOException {
        Dataproc settings = Clusters.settings(job.cluster());
        return Google.call(
                () -> google.jobs(settings.region()).getJob(settings.project(), settings.region(), job.name()), 404);
    }

    @Override
    public Report observe(RemoteJob job) throws IOException {
        Job found = find(job).orElse(null);
        if (found == null) {
            return Report.absent();
        }
        JobStatus status = found.getStatus();
        Report report =
                switch (status.getState()) {
                    case DONE -> Report.succeeded();
                    case CANCELLED -> Report.failed(Cause.ClusterLost, "its job was cancelled in Dataproc");
                    case ERROR -> Report.failed(failure(job, status.getDetails()));
                    case RUNNING, CANCEL_PENDING, CANCEL_STARTED, ATTEMPT_FAILURE -> Report.running();
                    default ->
                        Report.waiting("Dataproc has not started the job"
                                + (status.getDetails().isEmpty() ? "" : ": " + status.getDetails()));
                };
        // A job is billed for no machines, since they are billed to its cluster.
        return report.billed(
                Map.of(),
                found.getStatusHistoryList().stream()
                        .filter(past -> past.getState() == JobStatus.State.RUNNING)
                        .map(past -> Clusters.instant(past.getStateStartTime()))
                        .findFirst()
                        .orElse(null),
                Clusters.instant(status.getStateStartTime()));
    }

    private Outcome failure(RemoteJob job, String details) throws IOException {
        String message = "Dataproc says: " + details;
        if (details.contains("was not acquired")
                || !clusters.observe(job.cluster()).isActive()) {
            return Outcome.failed(Cause.ClusterLost, message);
        }
        return details.contains("memory pressure")
                ? Outcome.failed(Cause.OutOfMemory, message).withOutOfMemoryRole(Role.DRIVER)
                : Outcome.failed(Cause.ExitCode, message);
    }

    @Override
    public Map<String, List<LogLine>> logs(RemoteJob job, Map<String, String> cursors) throws IOException {
        Job found = find(job)
                .filter(each -> each.getDriverOutputResourceUri().startsWith("gs://"))
                .orElse(null);
        if (found == null) {
            return Map.of();
        }
        long offset = Long.parseLong(cursors.getOrDefault(OFFSET, "0"));
        byte[] bytes = buckets.lines(found.getDriverOutputResourceUri(), offset, found.getDone());
        cursors.put(OFFSET, String.valueOf(offset + bytes.length));
        String text = new String(bytes, UTF_8);
        if (text.isEmpty()) {
            return Map.of();
        }
        String lines = text.endsWith("\n") ? text.substring(0, text.length() - 1) : text;
        // The output has no timestamps of its own.
        return Map.of(Role.DRIVER.label(), List.of(new LogLine(Instant.now(), lines)));
    }

    @Override
    public void cancel(RemoteJob job) throws IOException {
        Dataproc settings = Clusters.settings(job.cluster());
        Google.call(
                () -> google.jobs(settings.region()).cancelJob(settings.project(), settings.region(), job.name()),
                400,
                404,
                409);
    }

    @Override
    public void tearDown(RemoteJob job) throws IOException {
        buckets.unstage(Clusters.settings(job.cluster()).bucket(), job.name());
    }

    @Override
    public void close() {
        google.close();
    }
}
