package dev.stoker.runners.kubernetes.logs;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.runners.kubernetes.logs.LogRead.Failure;
import dev.stoker.runners.kubernetes.logs.LogRead.Kind;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** Keeps and serves one container's log as a kubelet does, with the same ways of losing lines. */
final class ModelKubelet {
    private static final int FULL = LogStitcher.MIN_ROTATED_BYTES + (32 << 10);

    private static final int PROBE_BYTES = 64;

    private record Entry(Instant time, String text) {}

    private static final class Reader {
        final LogRead read;
        List<Entry> file;
        int next;
        int sent;
        boolean midLine;

        /** A follower watches for a new file only from when it first gets to the end of its own. */
        int rotationsSeen = -1;

        Reader(LogRead read) {
            this.read = read;
        }
    }

    private final Random random;
    private final List<Reader> readers = new ArrayList<>();
    private List<Entry> current = new ArrayList<>();
    private int size;
    int rotations;
    boolean running = true;

    ModelKubelet(Random random) {
        this.random = random;
    }

    /** {@code text} has its newline, unless the line goes on. */
    void print(Instant time, String text) {
        current.add(new Entry(time, text));
        size += text.length();
    }

    boolean isFull() {
        return running && size >= FULL;
    }

    void rotate() {
        current = new ArrayList<>();
        size = 0;
        rotations++;
    }

    void open(LogRead read) {
        readers.add(new Reader(read));
    }

    void breakConnections() {
        for (Reader reader : readers) {
            reader.read.failed(new Failure(0, "cut", false));
        }
        readers.clear();
    }

    /** Gives each read up to {@code lines}. */
    void serve(LogReadPlanner reads, int lines, Instant now) throws IOException {
        readers.removeIf(reader -> !reads.isWanted(reader.read));
        for (Reader reader : readers) {
            if (reader.file == null) {
                reader.file = current;
                reader.read.answered(now);
            }
            int left = random.nextInt(lines + 1) + 1;
            while (left > 0 && reads.isWanted(reader.read) && reads.hasRoom(reader.read)) {
                left -= reader.next < reader.file.size() ? send(reader, now) : atEnd(reader, now);
            }
        }
    }

    private int send(Reader reader, Instant now) throws IOException {
        Entry entry = reader.file.get(reader.next++);
        String sent = (reader.midLine ? "" : entry.time() + " ") + entry.text();
        reader.midLine = !entry.text().endsWith("\n");
        if (reader.read.kind == Kind.PROBE) {
            int length = Math.min(PROBE_BYTES - reader.sent, sent.length());
            reader.read.accept(sent.substring(0, length).getBytes(UTF_8), now);
            reader.sent += length;
            if (reader.sent == PROBE_BYTES) {
                reader.read.closed(now);
            }
            return 0;
        } else if (reader.read.since != null && entry.time().isBefore(reader.read.since)) {
            return 0;
        } else {
            reader.read.accept(sent.getBytes(UTF_8), now);
        }
        return 1;
    }

    private int atEnd(Reader reader, Instant now) throws IOException {
        if (reader.read.kind != Kind.FOLLOW || !running) {
            reader.read.closed(now);
        } else if (reader.rotationsSeen < 0) {
            reader.rotationsSeen = rotations;
        } else if (reader.rotationsSeen < rotations) {
            // It opens whatever has the name by now, and again for each rotation that it has yet to hear of.
            reader.rotationsSeen++;
            reader.file = current;
            reader.next = 0;
            return 0;
        }
        return Integer.MAX_VALUE;
    }
}
