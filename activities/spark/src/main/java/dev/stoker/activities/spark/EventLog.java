package dev.stoker.activities.spark;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.activities.logs.LineSplitter;
import dev.stoker.activities.usage.SparkUsage;
import dev.stoker.definitions.Json;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Adds up a Spark event log, a line at a time. */
public final class EventLog {
    private static final Pattern WANTED_EVENT = Pattern.compile(
            "\\{\"Event\":\"SparkListener(TaskEnd|ExecutorAdded|ExecutorRemoved|StageExecutorMetrics|ApplicationEnd)\"");

    private static final class Executor {
        long cores;
        long addedAt;
        long removedAt = Long.MAX_VALUE;
        boolean ranATask;
    }

    private final Map<String, Executor> executors = new HashMap<>();
    private long tasks;
    private long failedTasks;
    private long taskMillis;
    private long gcMillis;
    private long spilled;
    private long shuffleRead;
    private long shuffleWritten;
    private long driverHeap;
    private long executorHeap;
    private long lastTime;
    private boolean complete;
    private boolean damaged;

    private EventLog() {}

    /** Empty if there is no log. A damaged line is skipped, and the figures then count as incomplete. */
    public static Optional<SparkUsage> read(Path file) {
        EventLog log = new EventLog();
        try (InputStream in = Files.newInputStream(file)) {
            new LineSplitter(log::accept).readAll(in, () -> {});
            return Optional.of(log.usage());
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    private void accept(byte[] line) {
        Matcher kind = WANTED_EVENT.matcher(new String(line, 0, Math.min(line.length, 60), UTF_8));
        if (!kind.lookingAt()) {
            return;
        }
        JsonNode event;
        try {
            event = Json.mapper().readTree(line);
        } catch (IOException e) {
            damaged = true;
            return;
        }
        String id = event.path("Executor ID").asText();
        long time = event.path("Timestamp").asLong();
        lastTime = Math.max(lastTime, time);
        switch (kind.group(1)) {
            case "TaskEnd" -> addTask(event);
            case "ExecutorAdded" -> {
                executor(id).addedAt = time;
                executor(id).cores = event.at("/Executor Info/Total Cores").asLong();
            }
            case "ExecutorRemoved" -> executor(id).removedAt = time;
            case "StageExecutorMetrics" -> notePeakHeap(id, event.path("Executor Metrics"));
            default -> complete = true;
        }
    }

    private void addTask(JsonNode event) {
        JsonNode info = event.path("Task Info");
        JsonNode metrics = event.path("Task Metrics");
        long finished = info.path("Finish Time").asLong();
        tasks++;
        failedTasks += info.path("Failed").asBoolean() ? 1 : 0;
        taskMillis += Math.max(0, finished - info.path("Launch Time").asLong());
        lastTime = Math.max(lastTime, finished);
        gcMillis += metrics.path("JVM GC Time").asLong();
        spilled += metrics.path("Disk Bytes Spilled").asLong();
        shuffleRead += metrics.at("/Shuffle Read Metrics/Remote Bytes Read").asLong()
                + metrics.at("/Shuffle Read Metrics/Local Bytes Read").asLong();
        shuffleWritten +=
                metrics.at("/Shuffle Write Metrics/Shuffle Bytes Written").asLong();
        executor(info.path("Executor ID").asText()).ranATask = true;
        notePeakHeap(info.path("Executor ID").asText(), event.path("Task Executor Metrics"));
    }

    private void notePeakHeap(String id, JsonNode metrics) {
        long heap = metrics.path("JVMHeapMemory").asLong();
        if (id.equals("driver")) {
            driverHeap = Math.max(driverHeap, heap);
        } else {
            executorHeap = Math.max(executorHeap, heap);
        }
    }

    private Executor executor(String id) {
        return executors.computeIfAbsent(id, absent -> new Executor());
    }

    private SparkUsage usage() {
        List<Executor> added = executors.values().stream()
                .filter(executor -> executor.cores > 0)
                .toList();
        long coreMillis = added.stream()
                .mapToLong(executor ->
                        executor.cores * Math.max(0, Math.min(executor.removedAt, lastTime) - executor.addedAt))
                .sum();
        int idleExecutors =
                (int) added.stream().filter(executor -> !executor.ranATask).count();
        Double idleShare = coreMillis == 0 ? null : Math.max(0, 1 - (double) taskMillis / (double) coreMillis);
        return new SparkUsage(
                tasks,
                failedTasks,
                taskMillis / 1000.0,
                gcMillis / 1000.0,
                spilled,
                shuffleRead,
                shuffleWritten,
                nullIfZero(driverHeap),
                nullIfZero(executorHeap),
                added.size(),
                idleExecutors,
                idleShare,
                complete && !damaged);
    }

    private static @Nullable Long nullIfZero(long bytes) {
        return bytes == 0 ? null : bytes;
    }
}
