package dev.stoker.runners.sagemaker;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.stoker.activities.Refused;
import dev.stoker.activities.service.Application;
import dev.stoker.activities.service.ArtifactStaging;
import dev.stoker.activities.service.JobService;
import dev.stoker.activities.service.RemoteJob;
import dev.stoker.activities.service.Report;
import dev.stoker.activities.spark.BootstrapFiles;
import dev.stoker.activities.store.LogLine;
import dev.stoker.definitions.model.SageMaker;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.value.Durations;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.cloudwatchlogs.CloudWatchLogsClient;
import software.amazon.awssdk.services.cloudwatchlogs.model.GetLogEventsResponse;
import software.amazon.awssdk.services.cloudwatchlogs.model.LogStream;
import software.amazon.awssdk.services.cloudwatchlogs.model.ResourceNotFoundException;
import software.amazon.awssdk.services.s3.model.NoSuchBucketException;
import software.amazon.awssdk.services.sagemaker.model.CreateProcessingJobRequest;
import software.amazon.awssdk.services.sagemaker.model.DescribeProcessingJobResponse;
import software.amazon.awssdk.services.sagemaker.model.ProcessingJobStatus;

/** Processing jobs, each of which is a cluster of its own. */
final class SageMakerService implements JobService, ArtifactStaging {
    private static final String LOG_GROUP = "/aws/sagemaker/ProcessingJobs";
    private static final Pattern EXIT_CODE = Pattern.compile("exit (?:code|status):? (\\d{1,3})");
    private static final Pattern HOST = Pattern.compile("/algo-(\\d+)");

    private final Amazon amazon;

    SageMakerService(Amazon amazon) {
        this.amazon = amazon;
    }

    private static SageMaker settings(RemoteJob job) {
        return requireNonNull(job.cluster().settings().sagemaker());
    }

    /** SageMaker has no request IDs, and no one error for a name that is taken, so this checks for the job before and after. */
    @Override
    public void submit(RemoteJob job, Application application) {
        if (find(job).isPresent()) {
            return;
        }
        SageMaker settings = settings(job);
        ProcessingJobs description = new ProcessingJobs(job, settings, application);
        CreateProcessingJobRequest request = description.request();
        for (Map.Entry<String, byte[]> file : description.files().entrySet()) {
            amazon.call(
                    settings.region(),
                    clients -> clients.s3()
                            .putObject(
                                    put -> put.bucket(settings.bucket()).key(file.getKey()),
                                    RequestBody.fromBytes(file.getValue())));
        }
        try {
            amazon.call(settings.region(), clients -> clients.jobs().createProcessingJob(request));
        } catch (Refused e) {
            if (find(job).isEmpty()) {
                throw e;
            }
        }
    }

    @Override
    public void putInputs(RemoteJob job, InputStream content, long length) throws IOException {
        new StagedObject(amazon, settings(job), ProcessingJobs.inputsKey(job)).write(content, length);
    }

    @Override
    public Optional<InputStream> openArtifacts(RemoteJob job) {
        return new StagedObject(amazon, settings(job), ProcessingJobs.artifactsKey(job)).open();
    }

    private Optional<DescribeProcessingJobResponse> find(RemoteJob job) {
        try {
            return Optional.of(amazon.call(
                    settings(job).region(),
                    clients ->
                            clients.jobs().describeProcessingJob(describe -> describe.processingJobName(job.name()))));
        } catch (Refused e) {
            if (e.getMessage().matches("(?s).*(ResourceNotFound|Could not find).*")) {
                return Optional.empty();
            }
            throw e;
        }
    }

    @Override
    public Report observe(RemoteJob job) {
        SageMaker settings = settings(job);
        return find(job)
                .map(found -> report(found, settings)
                        .billed(
                                Map.of(settings.instanceType(), settings.instanceCount()),
                                found.processingStartTime(),
                                found.processingEndTime()))
                .orElse(Report.absent());
    }

    private static Report report(DescribeProcessingJobResponse job, SageMaker settings) {
        return switch (job.processingJobStatus()) {
            case COMPLETED -> Report.succeeded();
            case FAILED ->
                Report.failed(failure(Stream.of(job.failureReason(), job.exitMessage())
                        .filter(Objects::nonNull)
                        .collect(joining(" "))));
            case STOPPED -> stopped(job, settings);
            default ->
                job.processingStartTime() == null
                        ? Report.waiting("SageMaker is starting its machines")
                        : Report.running();
        };
    }

    private static Report stopped(DescribeProcessingJobResponse job, SageMaker settings) {
        Instant start = job.processingStartTime();
        Instant end = job.processingEndTime();
        if (start != null && end != null && !start.plus(settings.maxRuntime()).isAfter(end)) {
            return Report.failed(
                    Cause.Timeout,
                    "SageMaker stopped it at its maxRuntime of " + Durations.format(settings.maxRuntime()));
        }
        return Report.failed(Cause.ClusterLost, "its job was stopped in SageMaker");
    }

    static Outcome failure(String reason) {
        Integer code = EXIT_CODE
                .matcher(reason)
                .results()
                .map(match -> Integer.valueOf(match.group(1)))
                .findFirst()
                .orElse(null);
        return Outcome.failed(cause(reason, code), "SageMaker says: " + reason).withExitCode(code);
    }

    private static Cause cause(String reason, @Nullable Integer exitCode) {
        if (reason.contains("more memory")) {
            return Cause.OutOfMemory;
        }
        if (reason.startsWith("InternalServerError") || reason.startsWith("CapacityError")) {
            return Cause.ClusterLost;
        }
        if (reason.startsWith("ClientError")) {
            return Cause.Misconfigured;
        }
        return Objects.equals(exitCode, BootstrapFiles.FAILED) ? Cause.Bootstrap : Cause.ExitCode;
    }

    /** Each machine has a log stream of its own. */
    @Override
    public Map<String, List<LogLine>> logs(RemoteJob job, Map<String, String> cursors) {
        return amazon.call(settings(job).region(), clients -> {
            Map<String, List<LogLine>> lines = new TreeMap<>();
            for (String stream : streams(clients.logs(), job)) {
                List<LogLine> page = nextPage(clients.logs(), stream, cursors);
                lines.computeIfAbsent(sourceOf(stream), absent -> new ArrayList<>())
                        .addAll(page);
            }
            return lines;
        });
    }

    /** The first machine runs the driver. */
    private static String sourceOf(String stream) {
        String host = HOST.matcher(stream)
                .results()
                .map(match -> match.group(1))
                .findFirst()
                .orElse("1");
        return host.equals("1") ? Role.DRIVER.label() : Role.EXECUTOR.label() + "-" + host;
    }

    /** CloudWatch may give empty pages before the end of a stream. At the end, it returns the token that it was given. */
    private static List<LogLine> nextPage(CloudWatchLogsClient logs, String stream, Map<String, String> cursors) {
        while (true) {
            String token = cursors.get(stream);
            GetLogEventsResponse page = logs.getLogEvents(get -> get.logGroupName(LOG_GROUP)
                    .logStreamName(stream)
                    .startFromHead(true)
                    .nextToken(token));
            cursors.put(stream, page.nextForwardToken());
            if (!page.events().isEmpty() || Objects.equals(token, page.nextForwardToken())) {
                return page.events().stream()
                        .map(event -> new LogLine(Instant.ofEpochMilli(event.timestamp()), event.message()))
                        .toList();
            }
        }
    }

    private static List<String> streams(CloudWatchLogsClient logs, RemoteJob job) {
        try {
            return logs
                    .describeLogStreamsPaginator(
                            describe -> describe.logGroupName(LOG_GROUP).logStreamNamePrefix(job.name() + "/"))
                    .logStreams()
                    .stream()
                    .map(LogStream::logStreamName)
                    .toList();
        } catch (ResourceNotFoundException e) {
            return List.of();
        }
    }

    @Override
    public void cancel(RemoteJob job) {
        if (!isInProgress(job)) {
            return;
        }
        try {
            amazon.call(
                    settings(job).region(),
                    clients -> clients.jobs().stopProcessingJob(stop -> stop.processingJobName(job.name())));
        } catch (Refused e) {
            if (isInProgress(job)) {
                throw e;
            }
        }
    }

    private boolean isInProgress(RemoteJob job) {
        return find(job)
                .filter(found -> found.processingJobStatus() == ProcessingJobStatus.IN_PROGRESS)
                .isPresent();
    }

    @Override
    public void tearDown(RemoteJob job) {
        String bucket = settings(job).bucket();
        amazon.call(settings(job).region(), clients -> {
            try {
                return clients
                        .s3()
                        .listObjectsV2Paginator(list -> list.bucket(bucket).prefix(ProcessingJobs.prefix(job)))
                        .contents()
                        .stream()
                        .map(object -> clients.s3()
                                .deleteObject(delete -> delete.bucket(bucket).key(object.key())))
                        .toList();
            } catch (NoSuchBucketException e) {
                return List.of();
            }
        });
    }

    @Override
    public void close() {
        amazon.close();
    }
}
