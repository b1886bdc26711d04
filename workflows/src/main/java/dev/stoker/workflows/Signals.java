package dev.stoker.workflows;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.api.Mark;
import dev.stoker.workflows.api.Progress;
import dev.stoker.workflows.api.RequestId;
import dev.stoker.workflows.api.Rerun;
import io.temporal.common.converter.RawValue;
import org.jspecify.annotations.Nullable;

/**
 * Reads the arguments of signals and updates. Any client can send anything, and a signal stays in the history for good, so each method gives
 * a value that is whole and small, or throws {@link BadValue}.
 */
public final class Signals {
    /** This is twice what Temporal accepts, so only a compressed argument can exceed it. */
    private static final int MAX_BYTES = 4 << 20;

    private static final int MAX_TEXT_LENGTH = 1_000;

    private Signals() {}

    public static Rerun rerun(@Nullable RawValue argument) {
        Rerun rerun = stepOrObject(argument, Rerun.class);
        if (rerun.all() && rerun.step() != null) {
            throw new BadValue("give 'step' or 'all', not both");
        }
        if (rerun.mark() == null) {
            return rerun;
        }
        Mark mark = rerun.mark().checked();
        if (!mark.step().equals(rerun.step())) {
            throw new BadValue("'step' and 'mark' must name the same step");
        }
        return Rerun.of(mark);
    }

    public static Rerun mark(@Nullable RawValue argument) {
        return Rerun.of(stepOrObject(argument, Mark.class).checked());
    }

    /** A step's name, or null if the argument names none. */
    static @Nullable String step(@Nullable RawValue argument) {
        return rerun(argument).step();
    }

    public static Decision decision(@Nullable RawValue argument) {
        Decision given = stepOrObject(argument, Decision.class);
        return new Decision(given.step(), given.reject(), cut(given.by()), cut(given.comment()));
    }

    /** Gives null if the argument is absent. */
    static @Nullable String requestId(@Nullable RawValue argument) {
        String id = requestIdIfValid(argument);
        if (id == null && Payloads.bytes(argument).isPresent()) {
            throw new BadValue("the second argument must be an object with a 'requestId' of 1 to "
                    + RequestId.MAX_LENGTH + " characters");
        }
        return id;
    }

    /** Signals have always ignored a second argument, so for them one that is no request id counts as absent. */
    static @Nullable String requestIdIfValid(@Nullable RawValue argument) {
        if (argument == null || argument.getPayload().getData().size() > MAX_BYTES) {
            return null;
        }
        return Payloads.lenient(argument, RequestId.class)
                .map(RequestId::requestId)
                .filter(id -> !id.isEmpty() && id.length() <= RequestId.MAX_LENGTH)
                .orElse(null);
    }

    /** Unknown fields are let through, since a newer worker may have sent it. */
    public static Progress progress(@Nullable RawValue argument) {
        checkSize(argument);
        Progress given = Payloads.lenient(argument, Progress.class).orElse(null);
        if (given == null || given.step() == null) {
            throw new BadValue("only Stoker's workers send it, as an object that names a step");
        }
        return new Progress(given.step(), given.number(), given.started(), cut(given.waiting()));
    }

    /** The start of an argument, for a message. */
    static String excerpt(@Nullable RawValue argument) {
        return Payloads.bytes(argument)
                .map(bytes -> new String(bytes, 0, Math.min(bytes.length, MAX_TEXT_LENGTH), UTF_8).strip())
                .orElse("");
    }

    /** The argument may be absent, a step's name, or an object. */
    private static <T> T stepOrObject(@Nullable RawValue argument, Class<T> type) {
        checkSize(argument);
        String json = Payloads.bytes(argument)
                .map(bytes -> new String(bytes, UTF_8).strip())
                .filter(text -> !text.equals("null"))
                .orElse("{}");
        return Payloads.strict((json.startsWith("\"") ? "{\"step\": " + json + "}" : json).getBytes(UTF_8), type);
    }

    private static void checkSize(@Nullable RawValue argument) {
        if (argument != null && argument.getPayload().getData().size() > MAX_BYTES) {
            throw new BadValue("it is larger than the limit of " + (MAX_BYTES >> 20) + " MiB");
        }
    }

    private static @Nullable String cut(@Nullable String text) {
        return text == null ? null : Texts.cut(text, MAX_TEXT_LENGTH);
    }
}
