package dev.stoker.agent;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.zip.DeflaterOutputStream;
import org.apache.spark.SparkConf;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerApplicationStart;
import org.apache.spark.scheduler.SparkListenerStageCompleted;
import org.apache.spark.scheduler.SparkListenerStageSubmitted;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.jspecify.annotations.Nullable;

/**
 * Passes the application's progress and event log to Stoker as marked lines of the driver's own log. A pod's log is the
 * one thing that outlasts its container and needs no volume, bucket or route to the worker.
 */
public final class Relay extends SparkListener {
    public static final String MARK = "::stoker-spark::";
    /** The setting that has the event log relayed. Its value is the log's folder. */
    public static final String FOLDER = "spark.stoker.eventLog.folder";

    public static final int LARGEST_PIECE = 256 << 10;
    public static final long LARGEST_LOG = 1L << 30;
    /** A container's log is kept in pieces of 16 KiB, between which other lines can land. */
    private static final int LONGEST_LINE = 15_000;

    private static final long PERIOD_MILLIS = 5_000;

    /** An attempt has one event log, so a context that a job makes after its first is not relayed. */
    private static final AtomicBoolean FIRST = new AtomicBoolean(true);

    private final String folder;
    /** The running stages by ID. */
    private final Map<Integer, StageProgress> stages = new TreeMap<>();

    private int stagesDone;
    private String lastProgress = "";
    private long sentBytes;

    private static final class StageProgress {
        final int tasks;
        int finishedTasks;

        StageProgress(int tasks) {
            this.tasks = tasks;
        }
    }

    public Relay(SparkConf conf) {
        this.folder = conf.get(FOLDER, "");
    }

    @Override
    public void onApplicationStart(SparkListenerApplicationStart start) {
        Path open = Path.of(folder, start.appId().get() + ".inprogress");
        RandomAccessFile log = folder.isEmpty() || !FIRST.getAndSet(false) ? null : open(open);
        DriverAgent.startDaemon(() -> {
            while (true) {
                Thread.sleep(PERIOD_MILLIS);
                printProgress();
                printNewEvents(log);
            }
        });
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            // Spark's own hook runs beside this one, and renames the file after its last event.
            for (int i = 0; i < 400 && log != null && Files.exists(open); i++) {
                LockSupport.parkNanos(50_000_000);
            }
            printNewEvents(log);
        }));
    }

    private static @Nullable RandomAccessFile open(Path file) {
        try {
            return new RandomAccessFile(file.toFile(), "r");
        } catch (IOException e) {
            System.err.println("WARN Relay: the event log will not be kept: " + e.getMessage());
            return null;
        }
    }

    @Override
    public synchronized void onStageSubmitted(SparkListenerStageSubmitted stage) {
        stages.put(
                stage.stageInfo().stageId(), new StageProgress(stage.stageInfo().numTasks()));
    }

    @Override
    public synchronized void onTaskEnd(SparkListenerTaskEnd task) {
        StageProgress stage = stages.get(task.stageId());
        if (stage != null && task.taskInfo().successful() && stage.finishedTasks < stage.tasks) {
            stage.finishedTasks++;
        }
    }

    @Override
    public synchronized void onStageCompleted(SparkListenerStageCompleted stage) {
        if (stages.remove(stage.stageInfo().stageId()) != null) {
            stagesDone++;
        }
    }

    private synchronized void printProgress() {
        String progress = stagesDone + " " + stages.size() + " "
                + stages.values().stream()
                        .mapToInt(stage -> stage.finishedTasks)
                        .sum() + " "
                + stages.values().stream().mapToInt(stage -> stage.tasks).sum();
        if (!progress.equals(lastProgress) && stagesDone + stages.size() > 0) {
            lastProgress = progress;
            System.err.println(MARK + "progress " + progress);
        }
    }

    /** Each line has its offset and can be unpacked alone, so one that is read twice does no harm. */
    private void printNewEvents(@Nullable RandomAccessFile log) {
        if (log == null) {
            return;
        }
        synchronized (log) {
            try {
                int pieceLimit = LARGEST_PIECE;
                long end = Math.min(log.length(), LARGEST_LOG);
                while (sentBytes < end) {
                    byte[] piece = new byte[(int) Math.min(pieceLimit, end - sentBytes)];
                    log.seek(sentBytes);
                    log.readFully(piece);
                    String packed = pack(piece);
                    if (packed.length() > LONGEST_LINE) {
                        pieceLimit = piece.length / 2;
                    } else {
                        System.err.println(MARK + "events " + sentBytes + " " + packed);
                        sentBytes += piece.length;
                    }
                }
            } catch (IOException e) {
                System.err.println("WARN Relay: cannot read the event log: " + e.getMessage());
            }
        }
    }

    private static String pack(byte[] piece) throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream out = new DeflaterOutputStream(packed)) {
            out.write(piece);
        }
        return Base64.getEncoder().encodeToString(packed.toByteArray());
    }
}
