package dev.stoker.runners.local;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stoker.activities.logs.LineSplitter;
import dev.stoker.activities.logs.LogWriter;
import dev.stoker.activities.outputs.PrintedOutputs;
import dev.stoker.activities.spark.RelayReader;
import dev.stoker.activities.store.LogLine;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.state.AttemptSpec;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Copies a process's output to the store. If the store fails, the output is still drained, so the step goes on. */
final class ProcessLog {
    private static final Logger LOG = LoggerFactory.getLogger(ProcessLog.class);

    final PrintedOutputs outputs;

    private final AttemptSpec spec;
    private final Store store;
    private final Path file;
    private final Consumer<LogLine> tap;
    private final List<String> secrets;
    private final List<Pump> pumps;
    private final ReentrantLock lock = new ReentrantLock(true);
    private @Nullable LogWriter out;
    private boolean closed;

    private interface IoAction {
        void run() throws IOException;
    }

    /** Copies one stream. Each stream is split into lines by itself, as in a pod. */
    private final class Pump {
        final RelayReader spark = new RelayReader(store, spec.ref(), ProcessLog.this::line);
        final LineSplitter lines = new LineSplitter(
                spec.role() == Role.DRIVER ? line -> runOrWarn(() -> spark.accept(line, 0)) : ProcessLog.this::line);
        final Thread thread;

        Pump(InputStream in) {
            thread = Threads.named("log").newThread(() -> copy(in));
        }

        private void copy(InputStream in) {
            byte[] buffer = new byte[16 << 10];
            try {
                for (int length = in.read(buffer); length >= 0; length = in.read(buffer)) {
                    accept(buffer, length);
                }
            } catch (IOException e) {
                LOG.warn("cannot read the output of {}: {}", spec.ref().name(), Texts.reason(e));
                outputs.gap();
            }
        }

        private void accept(byte[] bytes, int length) throws IOException {
            lock.lock();
            try {
                if (!closed) {
                    lines.accept(bytes, length);
                    withWriter(LogWriter::flush);
                }
            } finally {
                lock.unlock();
            }
        }
    }

    ProcessLog(AttemptSpec spec, Store store, Path file, List<String> secrets, List<InputStream> streams) {
        this.outputs = new PrintedOutputs(spec);
        this.spec = spec;
        this.store = store;
        this.file = file;
        this.tap = store.tap().of(spec.ref(), spec.role().label());
        this.secrets = secrets;
        this.pumps = streams.stream().map(Pump::new).toList();
    }

    void start() {
        runOrWarn(() -> {
            store.create(requireNonNull(file.getParent()));
            out = new LogWriter(file, LogWriter.Limit.DEFAULT);
        });
        pumps.forEach(pump -> pump.thread.start());
    }

    /** Saves the rest, once the process has ended. A process that it left behind may hold a stream open for good. */
    void finish(Duration timeout) throws InterruptedException {
        long deadline = System.nanoTime() + timeout.toNanos();
        for (Pump pump : pumps) {
            TimeUnit.NANOSECONDS.timedJoin(pump.thread, deadline - System.nanoTime());
        }
        if (!lock.tryLock(1, TimeUnit.SECONDS)) {
            // The store has stalled, with lines still unread.
            outputs.gap();
            return;
        }
        try {
            for (Pump pump : pumps) {
                runOrWarn(pump.lines::finish);
                runOrWarn(pump.spark::finish);
            }
            withWriter(LogWriter::close);
            closed = true;
        } finally {
            lock.unlock();
        }
    }

    private void line(byte[] bytes) {
        outputs.offer(bytes);
        String masked =
                secrets.stream().reduce(new String(bytes, UTF_8), (text, secret) -> text.replace(secret, "***"));
        LogLine line = new LogLine(Instant.now(), masked);
        withWriter(writer -> writer.line((line.time() + " " + masked).getBytes(UTF_8)));
        tap.accept(line);
    }

    private interface WriterAction {
        void apply(LogWriter writer) throws IOException;
    }

    private void withWriter(WriterAction action) {
        LogWriter writer = out;
        try {
            if (writer != null) {
                action.apply(writer);
            }
        } catch (IOException e) {
            out = null;
            warn(e);
            runOrWarn(requireNonNull(writer)::close);
        }
    }

    private void runOrWarn(IoAction action) {
        try {
            action.run();
        } catch (IOException e) {
            warn(e);
        }
    }

    private void warn(IOException failure) {
        LOG.warn("cannot save the log {}: {}", file, Texts.reason(failure));
    }
}
