package dev.stoker.runners.kubernetes.logs;

import static java.util.Objects.requireNonNull;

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
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileLock;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Copies one container's log to the store, by the requests that {@link LogReads} asks for, with no thread of its own. */
final class LogCopy {
    private static final Logger LOG = LoggerFactory.getLogger(LogCopy.class);
    private static final int TRIES_FOR_LOCK = 20;

    /** How a copy ended: with the log read to its end, with the API's or the node's failure, or else on this side. */
    record Result(boolean whole, @Nullable Failure failure) {
        static final Result WHOLE = new Result(true, null);
        static final Result NOT_SAVED = new Result(false, null);
    }

    private static final class Call {
        final LogRead read;

        @Nullable
        AsyncBody body;

        boolean asked;

        Call(LogRead read) {
            this.read = read;
        }
    }

    private interface Event {
        void happen(Instant now) throws IOException;
    }

    final CompletableFuture<Result> done = new CompletableFuture<>();

    private final PodLogs logs;
    private final @Nullable LogSink elsewhere;
    private final List<Call> calls = new ArrayList<>();
    private final List<LogRead> unsent = new ArrayList<>();
    private volatile Pod pod;
    private @Nullable Future<?> ticks;
    private @Nullable FileLock lock;
    private @Nullable LogWriter writer;
    private @Nullable LogReads reads;
    private boolean ended;
    private boolean snapshot;
    private boolean over;
    private int lockTries;

    /** With {@code elsewhere}, what the node has goes there, and the store is left alone. */
    LogCopy(PodLogs logs, Pod pod, @Nullable LogSink elsewhere) {
        this.logs = logs;
        this.pod = pod;
        this.elsewhere = elsewhere;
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
        if (!over && (ticks == null || endsNow)) {
            ticks = ticks != null ? ticks : Threads.every(logs.pool, Duration.ofSeconds(1), this::tick);
            Threads.later(logs.pool, Duration.ZERO, this::tick);
        }
    }

    /** Reads the whole lines that a running container has written so far, unless somebody else is saving them. */
    synchronized void snapshot() {
        snapshot = true;
        start(pod);
    }

    private void tick() {
        on(now -> {
            if (reads == null) {
                prepare();
            }
            if (reads != null && ended) {
                reads.containerEnded(origin(), now);
            }
        });
    }

    private void prepare() throws IOException {
        LogAppender appender;
        if (elsewhere != null) {
            appender = new LogAppender(elsewhere, line -> {}, rest -> null);
        } else {
            Path file = logs.file(pod);
            lock = logs.tryLock(file);
            if (lock == null) {
                if (snapshot || (ended && ++lockTries > TRIES_FOR_LOCK)) {
                    finish(Result.NOT_SAVED);
                }
                return;
            }
            logs.adopt(pod);
            writer = new LogWriter(file, LogWriter.Limit.USUAL);
            appender = new LogAppender(writer, logs.tap(pod), rest -> logs.feed(pod, rest));
            LogCursor.replay(file, appender.memory());
        }
        reads = new LogReads(appender, origin(), unsent::add);
        if (snapshot) {
            reads.snapshot();
        }
    }

    private LogJoints.Origin origin() {
        return new LogJoints.Origin(
                Pods.startedAt(pod).orElse(null),
                Pods.terminated(pod)
                        .flatMap(end -> Pods.time(end.getFinishedAt()))
                        .orElse(null),
                pod.getSpec().getContainers().stream()
                        .filter(container -> Containers.NAME.equals(container.getName()))
                        .flatMap(container -> container.getCommand().stream())
                        .anyMatch(word -> word.contains("echo " + LogMark.OPENING)));
    }

    private synchronized void on(Event event) {
        if (over) {
            return;
        }
        try {
            Instant now = logs.clock.instant();
            event.happen(now);
            LogReads going = reads;
            if (going == null || over) {
                return;
            }
            going.advance(now);
            if (writer != null) {
                writer.flush();
            }
            if (going.isDone()) {
                finish(new Result(going.failure() == null, going.failure()));
            } else {
                tend(going);
            }
        } catch (IOException | RuntimeException e) {
            LOG.warn("cannot save the log of {}: {}", pod.getMetadata().getName(), Texts.reason(e));
            finish(Result.NOT_SAVED);
        }
    }

    /** The client may call back from within any of these calls, so each comes after the change of state that it needs. */
    private void tend(LogReads going) {
        while (!unsent.isEmpty() && !over) {
            send(unsent.remove(0));
        }
        for (Call call : List.copyOf(calls)) {
            AsyncBody body = call.body;
            if (!going.isWanted(call.read)) {
                hangUp(call);
            } else if (body != null && !call.asked && going.hasRoom(call.read)) {
                call.asked = true;
                body.consume();
            }
        }
    }

    private void send(LogRead read) {
        Call call = new Call(read);
        calls.add(call);
        LOG.debug("asking for the log of {}: {}", pod.getMetadata().getName(), read.query());
        HttpClient http = logs.api.client().getHttpClient();
        String url = logs.api.client().getMasterUrl() + "api/v1/namespaces/"
                + pod.getMetadata().getNamespace() + "/pods/"
                + pod.getMetadata().getName() + "/log?container=" + Containers.NAME + "&" + read.query();
        // Nothing comes before it is asked for, and the body of an error never is.
        CompletableFuture<HttpResponse<AsyncBody>> answer = http.consumeBytes(
                http.newHttpRequestBuilder().uri(url).build(),
                (buffers, stream) -> on(now -> accept(call, buffers, now)));
        Threads.whenDone(answer, (response, failure) -> answered(call, response, failure));
    }

    private synchronized void answered(
            Call call, @Nullable HttpResponse<AsyncBody> response, @Nullable Throwable failure) {
        if (response == null) {
            on(now -> call.read.failed(new Failure(0, Texts.reason(requireNonNull(failure)), false)));
        } else if (!calls.contains(call) || !response.isSuccessful()) {
            response.body().cancel();
            on(now -> call.read.failed(
                    new Failure(response.code(), "its pod's log was refused with status " + response.code(), false)));
        } else {
            call.body = response.body();
            on(call.read::answered);
            Threads.whenDone(response.body().done(), (nothing, broken) -> on(now -> closed(call, broken, now)));
        }
    }

    private void accept(Call call, List<ByteBuffer> buffers, Instant now) throws IOException {
        call.asked = false;
        for (ByteBuffer buffer : buffers) {
            byte[] bytes = new byte[buffer.remaining()];
            buffer.get(bytes);
            if (calls.contains(call)) {
                call.read.accept(bytes, now);
            }
        }
    }

    private void closed(Call call, @Nullable Throwable broken, Instant now) throws IOException {
        if (!calls.remove(call)) {
            return;
        } else if (broken == null) {
            call.read.closed(now);
        } else {
            call.read.failed(new Failure(0, Texts.reason(broken), false));
        }
    }

    private void hangUp(Call call) {
        if (calls.remove(call) && call.body != null) {
            call.body.cancel();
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
            if (reads != null && !over) {
                reads.abandon();
            }
        } catch (IOException e) {
            LOG.warn("cannot save the log of {}: {}", pod.getMetadata().getName(), Texts.reason(e));
        }
        finish(Result.NOT_SAVED);
    }

    private void finish(Result result) {
        over = true;
        if (ticks != null) {
            ticks.cancel(false);
        }
        List.copyOf(calls).forEach(this::hangUp);
        Result last = result;
        try (FileLock held = lock;
                LogWriter open = writer) {
            lock = null;
            writer = null;
        } catch (IOException e) {
            last = Result.NOT_SAVED;
        }
        done.complete(last);
    }
}
