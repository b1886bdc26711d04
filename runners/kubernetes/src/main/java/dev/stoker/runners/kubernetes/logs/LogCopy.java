package dev.stoker.runners.kubernetes.logs;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.logs.LogCursor;
import dev.stoker.activities.logs.LogMark;
import dev.stoker.activities.logs.LogSink;
import dev.stoker.activities.logs.LogWriter;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.Texts;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.logs.LogRead.Failure;
import dev.stoker.runners.kubernetes.pods.Containers;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.http.AsyncBody;
import io.fabric8.kubernetes.client.http.HttpClient;
import io.fabric8.kubernetes.client.http.HttpResponse;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Copies one container's log to the store, by the requests that {@link LogReadPlanner} asks for, with no thread of its own. */
final class LogCopy {
    private static final Logger LOG = LoggerFactory.getLogger(LogCopy.class);
    private static final int LOCK_TRIES = 20;

    /** How a copy ended: with the log read to its end, with the API's or the node's failure, or with neither if it could not be saved. */
    record Result(boolean whole, @Nullable Failure failure) {
        static final Result WHOLE = new Result(true, null);
        static final Result NOT_SAVED = new Result(false, null);
    }

    private static final class Request {
        final LogRead read;

        @Nullable
        AsyncBody body;

        boolean awaitingData;

        Request(LogRead read) {
            this.read = read;
        }
    }

    private interface Event {
        void apply(Instant now) throws IOException;
    }

    final CompletableFuture<Result> done = new CompletableFuture<>();

    private final KubeApi api;
    private final LogFiles files;
    private final ScheduledExecutorService scheduler;
    private final InstantSource clock;
    private final @Nullable LogSink directSink;
    private final List<Request> requests = new ArrayList<>();
    private final List<LogRead> unsent = new ArrayList<>();
    private volatile Pod pod;
    private @Nullable Future<?> ticks;
    private @Nullable Closeable lock;
    private @Nullable LogWriter writer;
    private @Nullable LogReadPlanner planner;
    private boolean ended;
    private boolean snapshot;
    private boolean closed;
    private int lockTries;

    /** If {@code directSink} is given, the lines go to it and the store is not touched. */
    LogCopy(
            KubeApi api,
            LogFiles files,
            ScheduledExecutorService scheduler,
            InstantSource clock,
            Pod pod,
            @Nullable LogSink directSink) {
        this.api = api;
        this.files = files;
        this.scheduler = scheduler;
        this.clock = clock;
        this.pod = pod;
        this.directSink = directSink;
    }

    Pod pod() {
        return pod;
    }

    /** Follows the log, and once its container has ended reads it to its end. */
    synchronized void start(Pod latest) {
        boolean endsNow = !ended && Pods.hasEnded(latest);
        if (endsNow) {
            ended = true;
            pod = latest;
        }
        if (!closed && (ticks == null || endsNow)) {
            if (ticks == null) {
                ticks = Threads.every(scheduler, Duration.ofSeconds(1), this::tick);
            }
            Threads.later(scheduler, Duration.ZERO, this::tick);
        }
    }

    /** Reads the whole lines that a running container has written so far, unless somebody else is saving them. */
    synchronized void snapshot() {
        snapshot = true;
        start(pod);
    }

    private void tick() {
        handle(now -> {
            if (planner == null) {
                prepare();
            }
            if (planner != null && ended) {
                planner.containerEnded(containerFacts(), now);
            }
        });
    }

    private void prepare() throws IOException {
        LogAppender appender;
        if (directSink != null) {
            appender = new LogAppender(directSink, line -> {}, rest -> null);
        } else {
            Path file = files.file(pod);
            lock = files.tryLock(file);
            if (lock == null) {
                if (snapshot || (ended && ++lockTries > LOCK_TRIES)) {
                    finish(Result.NOT_SAVED);
                }
                return;
            }
            files.pull(pod, clock.instant());
            writer = new LogWriter(file, LogWriter.Limit.DEFAULT);
            appender = new LogAppender(writer, files.tap(pod), rest -> files.relay(pod, rest));
            LogCursor.replay(file, appender.replaySink());
        }
        planner = new LogReadPlanner(appender, containerFacts(), unsent::add);
        if (snapshot) {
            planner.snapshot();
        }
    }

    private LogStitcher.ContainerFacts containerFacts() {
        return new LogStitcher.ContainerFacts(
                Pods.startedAt(pod).orElse(null),
                Pods.terminated(pod)
                        .flatMap(end -> Pods.time(end.getFinishedAt()))
                        .orElse(null),
                pod.getSpec().getContainers().stream()
                        .filter(container -> Containers.NAME.equals(container.getName()))
                        .flatMap(container -> container.getCommand().stream())
                        .anyMatch(word -> word.contains("echo " + LogMark.OPENING)));
    }

    /** Applies the event, lets the planner decide, and then sends or cancels requests as it has decided. */
    private synchronized void handle(Event event) {
        if (closed) {
            return;
        }
        try {
            Instant now = clock.instant();
            event.apply(now);
            LogReadPlanner active = planner;
            if (active == null || closed) {
                return;
            }
            active.advance(now);
            if (writer != null) {
                writer.flush();
            }
            if (active.isDone()) {
                finish(new Result(active.failure() == null, active.failure()));
            } else {
                updateRequests(active);
            }
        } catch (IOException | RuntimeException e) {
            LOG.warn("cannot save the log of {}: {}", pod.getMetadata().getName(), Texts.reason(e));
            finish(Result.NOT_SAVED);
        }
    }

    /** The client may call back from within any of these calls, so the state is updated before each of them. */
    private void updateRequests(LogReadPlanner active) {
        while (!unsent.isEmpty() && !closed) {
            send(unsent.remove(0));
        }
        for (Request request : List.copyOf(requests)) {
            AsyncBody body = request.body;
            if (!active.isWanted(request.read)) {
                disconnect(request);
            } else if (body != null && !request.awaitingData && active.hasRoom(request.read)) {
                request.awaitingData = true;
                body.consume();
            }
        }
    }

    private void send(LogRead read) {
        Request request = new Request(read);
        requests.add(request);
        LOG.debug("asking for the log of {}: {}", pod.getMetadata().getName(), read.query());
        HttpClient http = api.client().getHttpClient();
        String url = api.client().getMasterUrl() + "api/v1/namespaces/"
                + pod.getMetadata().getNamespace() + "/pods/"
                + pod.getMetadata().getName() + "/log?container=" + Containers.NAME + "&" + read.query();
        // The client delivers no bytes until consume() is called, which is never done for the body of an error.
        CompletableFuture<HttpResponse<AsyncBody>> answer = http.consumeBytes(
                http.newHttpRequestBuilder().uri(url).build(),
                (buffers, stream) -> handle(now -> accept(request, buffers, now)));
        Threads.whenDone(answer, (response, failure) -> onResponse(request, response, failure));
    }

    private synchronized void onResponse(
            Request request, @Nullable HttpResponse<AsyncBody> response, @Nullable Throwable failure) {
        if (response == null) {
            handle(now -> request.read.failed(new Failure(0, Texts.reason(requireNonNull(failure)), false)));
        } else if (!requests.contains(request) || !response.isSuccessful()) {
            response.body().cancel();
            handle(now -> request.read.failed(
                    new Failure(response.code(), "its pod's log was refused with status " + response.code(), false)));
        } else {
            request.body = response.body();
            handle(request.read::answered);
            Threads.whenDone(
                    response.body().done(),
                    (nothing, bodyFailure) -> handle(now -> onBodyEnd(request, bodyFailure, now)));
        }
    }

    private void accept(Request request, List<ByteBuffer> buffers, Instant now) throws IOException {
        request.awaitingData = false;
        for (ByteBuffer buffer : buffers) {
            byte[] bytes = new byte[buffer.remaining()];
            buffer.get(bytes);
            if (requests.contains(request)) {
                request.read.accept(bytes, now);
            }
        }
    }

    private void onBodyEnd(Request request, @Nullable Throwable failure, Instant now) throws IOException {
        if (!requests.remove(request)) {
            return;
        } else if (failure == null) {
            request.read.closed(now);
        } else {
            request.read.failed(new Failure(0, Texts.reason(failure), false));
        }
    }

    private void disconnect(Request request) {
        if (requests.remove(request) && request.body != null) {
            request.body.cancel();
        }
    }

    /** Stops following. A read of an ended container's log goes on to its end. */
    synchronized void release() {
        if (!ended) {
            abandon();
        }
    }

    synchronized void abandon() {
        try {
            if (planner != null && !closed) {
                planner.abandon();
            }
        } catch (IOException e) {
            LOG.warn("cannot save the log of {}: {}", pod.getMetadata().getName(), Texts.reason(e));
        }
        finish(Result.NOT_SAVED);
    }

    private void finish(Result result) {
        closed = true;
        if (ticks != null) {
            ticks.cancel(false);
        }
        List.copyOf(requests).forEach(this::disconnect);
        Result last = result;
        // The try closes the writer before the lock, so that the next holder finds all the lines.
        try (Closeable held = lock;
                LogWriter open = writer) {
            lock = null;
            writer = null;
        } catch (IOException e) {
            last = Result.NOT_SAVED;
        }
        done.complete(last);
    }
}
