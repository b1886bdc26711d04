package dev.stoker.activities.logs;

import java.io.IOException;
import java.time.Instant;

/** Takes a log in order. */
public interface LogSink {
    /** A line of the step's, as its time, a space and its text. */
    void line(byte[] stored) throws IOException;

    void mark(Instant time, LogMark mark) throws IOException;
}
