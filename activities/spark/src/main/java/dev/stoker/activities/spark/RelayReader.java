package dev.stoker.activities.spark;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Bytes;
import dev.stoker.activities.logs.LineSplitter;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.agent.Relay;
import dev.stoker.workflows.state.AttemptRef;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.InflaterInputStream;

/** Takes the lines that a driver's {@link Relay} printed out of its log, and keeps what they carry. */
public final class RelayReader {
    private static final Pattern PROGRESS = Pattern.compile("progress (\\d{1,9}) (\\d{1,9}) (\\d{1,10}) (\\d{1,10})");
    private static final Pattern EVENTS = Pattern.compile("events (\\d{1,12}) (\\S+)");
    private static final byte[] MARK = Relay.MARK.getBytes(UTF_8);

    private final Store store;
    private final AttemptRef attempt;
    private final LineSplitter.Lines otherLines;
    /** The start of a long line that a relayed line interrupted. It is joined to its rest when that comes. */
    private byte[] partialLine = new byte[0];

    /** {@code otherLines} gets every other line. */
    public RelayReader(Store store, AttemptRef attempt, LineSplitter.Lines otherLines) {
        this.store = store;
        this.attempt = attempt;
        this.otherLines = otherLines;
    }

    /** How far the attempt's Spark application is, in words, if it has reported that. */
    public static Optional<String> progress(Store store, AttemptRef attempt) {
        return Disk.readJson(store.progress(attempt), String.class);
    }

    /** {@code stampLength} is the length of the timestamp before the line's text. */
    public void accept(byte[] line, int stampLength) throws IOException {
        int markAt = Bytes.indexOf(line, MARK);
        if (markAt < 0
                || !handleRelayed(new String(line, markAt + MARK.length, line.length - markAt - MARK.length, UTF_8))) {
            otherLines.accept(
                    partialLine.length == 0
                            ? line
                            : Bytes.concat(partialLine, Arrays.copyOfRange(line, stampLength, line.length)));
            partialLine = new byte[0];
        } else if (markAt > stampLength) {
            partialLine = Bytes.concat(
                    partialLine, Arrays.copyOfRange(line, partialLine.length == 0 ? 0 : stampLength, markAt));
        }
        if (partialLine.length > LineSplitter.LONGEST) {
            finish();
        }
    }

    /** Passes on a last line that had no end of its own. */
    public void finish() throws IOException {
        if (partialLine.length > 0) {
            otherLines.accept(partialLine);
            partialLine = new byte[0];
        }
    }

    private boolean handleRelayed(String text) throws IOException {
        Matcher progress = PROGRESS.matcher(text);
        Matcher events = EVENTS.matcher(text);
        if (progress.matches()) {
            store.writeJson(store.progress(attempt), describe(progress));
        } else if (events.matches()) {
            writeEvents(Long.parseLong(events.group(1)), unpack(events.group(2)));
        }
        return progress.matches() || events.matches();
    }

    private static String describe(Matcher progress) {
        String stagesDone = progress.group(1);
        String stagesRunning = progress.group(2);
        String done = stagesDone + (stagesDone.equals("1") ? " stage done" : " stages done");
        if (stagesRunning.equals("0")) {
            return done;
        }
        return done + ", " + stagesRunning + " running: " + progress.group(3) + " of " + progress.group(4) + " tasks";
    }

    private static byte[] unpack(String packed) {
        try (InputStream in = new InflaterInputStream(
                new ByteArrayInputStream(Base64.getDecoder().decode(packed)))) {
            return in.readNBytes(Relay.LARGEST_PIECE);
        } catch (IOException | IllegalArgumentException e) {
            return new byte[0];
        }
    }

    /** Skips a piece that was written before, and all pieces after a lost one, so that the file has no hole. */
    private void writeEvents(long offset, byte[] piece) throws IOException {
        Path file = store.events(attempt);
        long length = file.toFile().length();
        if (offset <= length && offset + piece.length > length && offset < Relay.LARGEST_LOG) {
            store.create(requireNonNull(file.getParent()));
            try (RandomAccessFile log = new RandomAccessFile(file.toFile(), "rw")) {
                log.seek(offset);
                log.write(piece);
            }
        }
    }
}
