package dev.stoker.activities.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stoker.activities.logs.LogWriter;
import dev.stoker.activities.store.LogLine;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.state.AttemptRef;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Copies a job's log to the store. It reads from the first line, and skips as many as any worker has saved. */
final class JobLog {
    private static final Logger LOG = LoggerFactory.getLogger(JobLog.class);

    private final JobService service;
    private final RemoteJob job;
    private final Store store;
    private final AttemptRef attempt;
    private final Consumer<String> reader;
    private final Map<String, Source> sources = new HashMap<>();
    private Map<String, String> cursors = Map.of();

    private static final class Source {
        LogWriter.@Nullable Position position;
        long linesRead;
    }

    /** {@code reader} gets each line once. */
    JobLog(JobService service, RemoteJob job, Store store, AttemptRef attempt, Consumer<String> reader) {
        this.service = service;
        this.job = job;
        this.store = store;
        this.attempt = attempt;
        this.reader = reader;
    }

    /** Copies up to {@code pages} of new lines. Returns whether it reached the end, and never throws. */
    boolean copy(int pages) {
        try {
            for (int page = 0; page < pages; page++) {
                Map<String, String> next = new HashMap<>(cursors);
                Map<String, List<LogLine>> lines = service.logs(job, next);
                cursors = next;
                if (lines.values().stream().allMatch(List::isEmpty)) {
                    return true;
                }
                lines.forEach(this::save);
            }
        } catch (IOException | RuntimeException e) {
            LOG.warn("cannot read the log of {}: {}", job.name(), Texts.reason(e));
        }
        return false;
    }

    private void save(String name, List<LogLine> lines) {
        List<LogLine> single = lines.stream()
                .flatMap(line -> Stream.of(line.text().split("\n", -1)).map(text -> new LogLine(line.time(), text)))
                .toList();
        single.forEach(line -> reader.accept(line.text()));
        Path path = store.log(attempt, name);
        Source source = sources.computeIfAbsent(name, absent -> new Source());
        // An attempt and its removal may both be copying.
        synchronized (JobLog.class) {
            try {
                append(path, source, single).forEach(store.tap().of(attempt, name));
            } catch (IOException | UncheckedIOException e) {
                LOG.warn("cannot save the log {}: {}", path, Texts.reason(e));
            }
        }
        source.linesRead += single.size();
    }

    /** Returns the lines that were not saved before. */
    private List<LogLine> append(Path path, Source source, List<LogLine> lines) throws IOException {
        store.create(requireNonNull(path.getParent()));
        try (LogWriter writer = new LogWriter(path, LogWriter.Limit.DEFAULT, source.position)) {
            List<LogLine> unsaved = lines.stream()
                    .skip(Math.max(0, writer.position().lines() - source.linesRead))
                    .toList();
            for (LogLine line : unsaved) {
                writer.line((line.time() + " " + line.text()).getBytes(UTF_8));
            }
            source.position = writer.position();
            return unsaved;
        }
    }
}
