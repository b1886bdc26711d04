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
    private final LineSplitter.Lines rest;
    /** The start of a long line into which a marked one has landed. */
    private byte[] torn = new byte[0];

    /** {@code rest} gets every other line. */
    public RelayReader(Store store, AttemptRef attempt, LineSplitter.Lines rest) {
        this.store = store;
        this.attempt = attempt;
        this.rest = rest;
    }

    /** How far the attempt's Spark application is, in words, if it has said. */
    public static Optional<String> progress(Store store, AttemptRef attempt) {
        return Disk.readJson(store.progress(attempt), String.class);
    }

    /** {@code stamp} is how many bytes of the line come before its text. */
    public void accept(byte[] line, int stamp) throws IOException {
        int at = Bytes.indexOf(line, MARK);
        if (at < 0 || !take(new String(line, at + MARK.length, line.length - at - MARK.length, UTF_8))) {
            rest.accept(torn.length == 0 ? line : Bytes.concat(torn, Arrays.copyOfRange(line, stamp, line.length)));
            torn = new byte[0];
        } else if (at > stamp) {
            torn = Bytes.concat(torn, Arrays.copyOfRange(line, torn.length == 0 ? 0 : stamp, at));
        }
        if (torn.length > LineSplitter.LONGEST) {
            finish();
        }
    }

    /** Passes on a last line that had no end of its own. */
    public void finish() throws IOException {
        if (torn.length > 0) {
            rest.accept(torn);
            torn = new byte[0];
        }
    }

    private boolean take(String text) throws IOException {
        Matcher progress = PROGRESS.matcher(text);
        Matcher events = EVENTS.matcher(text);
        if (progress.matches()) {
            String done = progress.group(1) + (progress.group(1).equals("1") ? " stage done" : " stages done");
            store.writeJson(
                    store.progress(attempt),
                    progress.group(2).equals("0")
                            ? done
                            : done + ", " + progress.group(2) + " running: " + progress.group(3) + " of "
                                    + progress.group(4) + " tasks");
        } else if (events.matches()) {
            write(Long.parseLong(events.group(1)), unpack(events.group(2)));
        }
        return progress.matches() || events.matches();
    }

    private static byte[] unpack(String packed) {
        try (InputStream in = new InflaterInputStream(
                new ByteArrayInputStream(Base64.getDecoder().decode(packed)))) {
            return in.readNBytes(Relay.LARGEST_PIECE);
        } catch (IOException | IllegalArgumentException e) {
            return new byte[0];
        }
    }

    /** A piece that was seen before is passed over. So are all after a lost one, so that the file has no hole. */
    private void write(long offset, byte[] piece) throws IOException {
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
