package dev.stoker.workflows;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.api.Progress;
import dev.stoker.workflows.api.Rerun;
import io.temporal.common.converter.RawValue;
import org.jspecify.annotations.Nullable;

/**
 * Reads signals' arguments. Any client can send anything, and a signal stays in the history for good, so each method gives
 * a value that is whole and small, or throws {@link BadValue}.
 */
public final class Signals {
    /** Twice what Temporal takes, so only a packed argument can pass it. */
    private static final int MOST_BYTES = 4 << 20;

    private static final int TEXT_LENGTH = 1_000;

    private Signals() {}

    public static Rerun rerun(@Nullable RawValue argument) {
        return stepOrObject(argument, Rerun.class);
    }

    public static Decision decision(@Nullable RawValue argument) {
        Decision given = stepOrObject(argument, Decision.class);
        return new Decision(given.step(), given.reject(), cut(given.by()), cut(given.comment()));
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
    static String shown(@Nullable RawValue argument) {
        return Payloads.bytes(argument)
                .map(bytes -> new String(bytes, 0, Math.min(bytes.length, TEXT_LENGTH), UTF_8).strip())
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
        if (argument != null && argument.getPayload().getData().size() > MOST_BYTES) {
            throw new BadValue("it is larger than the limit of " + (MOST_BYTES >> 20) + " MiB");
        }
    }

    private static @Nullable String cut(@Nullable String text) {
        return text == null ? null : Texts.cut(text, TEXT_LENGTH);
    }
}
