package dev.stoker.runners.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.activities.outputs.PrintedOutputs;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Outputs;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** A local step's {@code $STOKER_OUTPUT}, which the step may have done anything to. */
record OutputFile(Path path, int limit) {
    /** For a step that exited 0. */
    Outcome outcome(PrintedOutputs printed) {
        if (!Files.isRegularFile(path)) {
            return unreadable("it removed the file $STOKER_OUTPUT, so its outputs are unknown; write to it in place");
        }
        try {
            return printed.outcome(Outputs.decode(read()), limit);
        } catch (IOException e) {
            return unreadable("it left $STOKER_OUTPUT unreadable: " + Texts.reason(e));
        }
    }

    /** What Stoker's own programs may have written there of their failure. */
    String note() {
        try {
            return Files.isRegularFile(path) ? new String(read(), UTF_8) : "";
        } catch (IOException e) {
            // The exit code alone then describes the failure.
            return "";
        }
    }

    /** Reads twice the limit, so that a file that is too long is still too long after a cut character has been decoded. */
    private byte[] read() throws IOException {
        try (InputStream in = Files.newInputStream(path)) {
            return in.readNBytes(2 * limit);
        }
    }

    private static Outcome unreadable(String message) {
        return Outcome.failed(Cause.BadOutput, message).withExitCode(0);
    }
}
