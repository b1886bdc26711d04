package dev.stoker.agent;

import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Who is writing through Hadoop's local file system, which jobs and libraries also use for scratch files. */
enum Writer {
    /** Spark or a table format, with rows that the driver or a later reader is to find. */
    DATA,
    /** A stream's state, which works on an executor's own disk for as long as its tasks stay there. */
    STATE,
    /** An S3A committer, which makes a folder for a task's files and later uploads them itself. */
    STAGING,
    OTHER;

    /** File systems and file formats, which write only because their caller does. */
    private static final Pattern INTERMEDIATE_FRAME = Pattern.compile("(java|jdk|scala|dev\\.stoker)\\..*"
            + "|org\\.apache\\.hadoop\\.fs\\.(?!FileUtil|LocalDirAllocator)(local\\.|impl\\.)?[^.]+"
            + "|org\\.apache\\.(hadoop\\.(mapred|mapreduce|io|hive)|parquet|orc|avro)\\..*");

    private static final Pattern STATE_FRAME =
            Pattern.compile("org\\.apache\\.spark\\.sql\\.execution\\.streaming\\.(state\\.|.*Checkpoint).*");
    private static final Pattern DATA_FRAME = Pattern.compile("(org\\.apache\\.(spark\\.(sql\\.(execution\\.datasources"
            + "|hive|avro|delta)|internal\\.io|rdd|ml)|iceberg|hudi|paimon)|io\\.delta)\\..*");

    /** From the stack's frames as {@code class#method}, the innermost first. */
    static Writer of(Stream<String> frames) {
        String caller = frames.filter(
                        frame -> !INTERMEDIATE_FRAME.matcher(frame).matches())
                .findFirst()
                .orElse("");
        if (caller.startsWith("org.apache.hadoop.fs.s3a.commit.") && caller.endsWith("#setupTask")) {
            return STAGING;
        } else if (STATE_FRAME.matcher(caller).matches()) {
            return STATE;
        }
        return DATA_FRAME.matcher(caller).matches() ? DATA : OTHER;
    }
}
