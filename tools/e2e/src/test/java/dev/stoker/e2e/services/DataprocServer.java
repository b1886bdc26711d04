package dev.stoker.e2e.services;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.cloud.dataproc.v1.Cluster;
import com.google.cloud.dataproc.v1.ClusterStatus;
import com.google.cloud.dataproc.v1.Job;
import com.google.cloud.dataproc.v1.JobStatus;
import com.google.cloud.dataproc.v1.ListClustersResponse;
import com.google.cloud.dataproc.v1.SubmitJobRequest;
import com.google.longrunning.Operation;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import com.google.protobuf.util.Timestamps;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.Json;
import dev.stoker.e2e.rig.Processes;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Dataproc's REST API on loopback, in Google's own message types. It keeps the service's rules, and runs jobs on local Spark. */
public final class DataprocServer {
    private static final Pattern PATH =
            Pattern.compile("/v1/projects/p/regions/europe-west1/(clusters|jobs)(?:/([^:]+))?(?::(\\w+))?");

    public final List<String> clustersMade = new CopyOnWriteArrayList<>();
    public final List<String> jobsStarted = new CopyOnWriteArrayList<>();
    /** A cluster whose name starts with one of these stays in CREATING. */
    public final Set<String> held = ConcurrentHashMap.newKeySet();

    private final Map<String, Cluster.Builder> clusters = new HashMap<>();
    private final Map<String, Job.Builder> jobs = new HashMap<>();
    private final Map<String, Message> answers = new HashMap<>();
    private final Map<String, DataprocJob> running = new HashMap<>();
    private final CloudStorage storage = new CloudStorage();
    private final HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    private final Path folder;
    private final Map<String, String> machine;

    DataprocServer(Path folder, Map<String, String> machine) throws IOException {
        this.folder = folder;
        this.machine = new HashMap<>(machine);
        this.machine.put("PATH", Path.of("src/test/services/dataproc").toAbsolutePath() + ":" + machine.get("PATH"));
        this.machine.put("STAND_IN_STORAGE", url());
        server.createContext("/", this::serve);
        server.start();
        Threads.repeat(Threads.scheduler("dataproc", 1), Duration.ofMillis(500), this::advance);
    }

    String url() {
        return "http://127.0.0.1:" + server.getAddress().getPort();
    }

    synchronized Stream<String> remains() {
        return Stream.of(
                clusters.keySet(),
                running.keySet(),
                storage.objects.headMap("gs://t").tailMap("gs://s").keySet())
                .flatMap(Set::stream)
                .toList()
                .stream();
    }

    /** A running cluster that no run has made. */
    public synchronized void add(String name, Map<String, String> labels) {
        clusters.put(name, Cluster.newBuilder().setClusterName(name).putAllLabels(labels));
        set(clusters.get(name), ClusterStatus.State.RUNNING, "");
    }

    /** As its auto-delete time would. */
    public synchronized void delete(String name) {
        set(cluster(name), ClusterStatus.State.DELETING, "");
    }

    private synchronized void serve(HttpExchange call) throws IOException {
        Map<String, String> query = Stream.of(
                        Objects.toString(call.getRequestURI().getRawQuery(), "").split("&"))
                .filter(pair -> pair.contains("="))
                .map(pair -> pair.split("=", 2))
                .collect(Collectors.toMap(pair -> pair[0], pair -> URLDecoder.decode(pair[1], UTF_8)));
        byte[] body = call.getRequestBody().readAllBytes();
        int code = 200;
        byte[] answer;
        try {
            answer = call.getRequestURI().getPath().startsWith("/v1/")
                    ? JsonFormat.printer()
                            .print(answer(call, query, new String(body, UTF_8)))
                            .getBytes(UTF_8)
                    : storage.serve(call, query, body);
        } catch (Refusal e) {
            code = e.code;
            answer = Json.write(Map.of("error", Map.of("code", code, "message", e.getMessage())))
                    .getBytes(UTF_8);
        }
        call.getResponseHeaders().set("Content-Type", "application/json; charset=UTF-8");
        call.sendResponseHeaders(code, answer.length == 0 ? -1 : answer.length);
        call.getResponseBody().write(answer);
        call.close();
    }

    private Message answer(HttpExchange call, Map<String, String> query, String body) throws IOException {
        Matcher path = PATH.matcher(call.getRequestURI().getPath());
        Refusal.unless(path.matches(), 403, "Permission denied on this project or region");
        String name = path.group(2);
        switch (call.getRequestMethod() + " " + path.group(1) + (name == null ? "" : "/one")
                + (path.group(3) == null ? "" : ":" + path.group(3))) {
            case "POST clusters" -> {
                Cluster.Builder cluster = Cluster.newBuilder();
                JsonFormat.parser().merge(body, cluster);
                return once(query.get("requestId"), () -> create(cluster));
            }
            case "POST jobs:submit" -> {
                SubmitJobRequest.Builder request = SubmitJobRequest.newBuilder();
                JsonFormat.parser().merge(body, request);
                return once(request.getRequestId(), () -> submit(request.getJobBuilder()));
            }
            case "GET clusters" -> {
                return ListClustersResponse.newBuilder()
                        .addAllClusters(clusters.values().stream()
                                .map(Cluster.Builder::build)
                                .toList())
                        .build();
            }
            case "GET clusters/one" -> {
                return cluster(name).build();
            }
            case "DELETE clusters/one" -> {
                Refusal.unless(
                        cluster(name).getClusterUuid().equals(query.get("clusterUuid")),
                        404,
                        "No cluster has that UUID");
                Refusal.unless(
                        cluster(name).getStatus().getState() != ClusterStatus.State.CREATING,
                        400,
                        "Cannot delete a cluster while it is being created");
                delete(name);
                return Operation.newBuilder().setName("delete-" + name).build();
            }
            case "GET jobs/one" -> {
                return job(name).build();
            }
            case "POST jobs/one:cancel" -> {
                Refusal.unless(!job(name).getDone(), 400, "The job has ended");
                set(job(name), JobStatus.State.CANCEL_PENDING, "");
                return job(name).build();
            }
            default -> throw new Refusal(404, "No such method");
        }
    }

    /** The service does not ask for a request id or an auto-delete time. This does, since Stoker must always send them. */
    private Message once(String requestId, Supplier<Message> work) {
        Refusal.unless(requestId != null && requestId.matches("[\\w-]{1,40}"), 400, "Invalid request id");
        return answers.computeIfAbsent(requestId, absent -> work.get());
    }

    private Message create(Cluster.Builder cluster) {
        String name = cluster.getClusterName();
        long ttl = cluster.getConfig().getLifecycleConfig().getAutoDeleteTtl().getSeconds();
        Refusal.unless(name.matches("[a-z]([a-z0-9-]{0,49}[a-z0-9])?"), 400, "Invalid cluster name");
        Refusal.unless(
                cluster.getLabelsMap().values().stream().allMatch(value -> value.matches("[a-z0-9_-]{0,63}")),
                400,
                "Invalid label");
        Refusal.unless(
                ttl >= 600 && ttl <= Duration.ofDays(14).toSeconds(),
                400,
                "The auto-delete time must be from 10 minutes to 14 days");
        Refusal.unless(
                clusters.putIfAbsent(
                                name, cluster.setClusterUuid(UUID.randomUUID().toString()))
                        == null,
                409,
                "The cluster exists");
        set(cluster, ClusterStatus.State.CREATING, "");
        clustersMade.add(name);
        return Operation.newBuilder().setName("create-" + name).build();
    }

    private Message submit(Job.Builder job) {
        String id = job.getReference().getJobId();
        Refusal.unless(id.matches("[\\w-]{1,100}"), 400, "Invalid job id");
        Refusal.unless(
                cluster(job.getPlacement().getClusterName()).getStatus().getState() == ClusterStatus.State.RUNNING,
                400,
                "The cluster is not running");
        Refusal.unless(!jobs.containsKey(id), 409, "The job exists");
        running.put(id, new DataprocJob(job.build(), storage, folder.resolve(id), machine));
        jobs.put(id, job.setDriverOutputResourceUri("gs://output/" + id + "/driveroutput"));
        set(job, JobStatus.State.PENDING, "");
        jobsStarted.add(id);
        return job.build();
    }

    private Cluster.Builder cluster(String name) {
        return Optional.ofNullable(clusters.get(name))
                .orElseThrow(() -> new Refusal(404, "Not found: Cluster " + name));
    }

    private Job.Builder job(String id) {
        return Optional.ofNullable(jobs.get(id)).orElseThrow(() -> new Refusal(404, "Not found: Job " + id));
    }

    private synchronized void advance() {
        clusters.values().removeIf(cluster -> cluster.getStatus().getState() == ClusterStatus.State.DELETING);
        clusters.values().stream()
                .filter(cluster -> cluster.getStatus().getState() == ClusterStatus.State.CREATING
                        && held.stream().noneMatch(cluster.getClusterName()::startsWith))
                .forEach(this::initialize);
        running.entrySet().removeIf(entry -> advance(job(entry.getKey()), entry.getValue()));
    }

    private void initialize(Cluster.Builder cluster) {
        boolean ready = cluster.getConfig().getInitializationActionsList().stream()
                .allMatch(action -> Processes.run(
                                        machine,
                                        List.of(
                                                "sh",
                                                "-c",
                                                new String(storage.read(action.getExecutableFile()), UTF_8)))
                                .code()
                        == 0);
        set(
                cluster,
                ready ? ClusterStatus.State.RUNNING : ClusterStatus.State.ERROR,
                ready ? "" : "Initialization action failed.");
    }

    /** Tells whether the job has ended. */
    private boolean advance(Job.Builder job, DataprocJob process) {
        JobStatus.State state = job.getStatus().getState();
        boolean lost = !clusters.containsKey(job.getPlacement().getClusterName());
        OptionalInt code = process.exitCode();
        storage.writeOutput(job.getDriverOutputResourceUri(), process.output());
        if (state == JobStatus.State.PENDING) {
            set(job, JobStatus.State.RUNNING, "");
        } else if (state == JobStatus.State.CANCEL_PENDING || lost || code.isPresent()) {
            process.close();
            boolean done = code.orElse(1) == 0;
            set(
                    job.setDone(true),
                    state == JobStatus.State.CANCEL_PENDING
                            ? JobStatus.State.CANCELLED
                            : done ? JobStatus.State.DONE : JobStatus.State.ERROR,
                    done ? "" : "Job failed.");
        }
        return job.getDone();
    }

    private static void set(Cluster.Builder cluster, ClusterStatus.State state, String detail) {
        cluster.addStatusHistory(cluster.getStatus())
                .setStatus(ClusterStatus.newBuilder()
                        .setState(state)
                        .setDetail(detail)
                        .setStateStartTime(Timestamps.now()));
    }

    private static void set(Job.Builder job, JobStatus.State state, String details) {
        job.addStatusHistory(job.getStatus())
                .setStatus(JobStatus.newBuilder()
                        .setState(state)
                        .setDetails(details)
                        .setStateStartTime(Timestamps.now()));
    }
}
