package dev.stoker.definitions.run;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.CodingErrorAction;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the outputs that a step wrote: {@code name=value} lines, or {@code name<<END} and lines up to {@code END}. */
public final class Outputs {
    private static final Pattern START = Pattern.compile("(?s)([\\p{L}\\p{N}_][\\p{L}\\p{M}\\p{N}_-]*)(=|<<)(.*)");
    /** Room for names, beside values that fill the limit. */
    public static final int TEXT_BYTES = Limits.STEP_OUTPUT_BYTES + 4096;

    private static final char REPLACEMENT = 0xFFFD;

    /** Half of a surrogate pair, which no UTF-8 decodes to. */
    private static final char BAD_BYTE = Character.MIN_LOW_SURROGATE;

    private Outputs() {}

    /**
     * The outcome of a step that exited 0.
     *
     * @param file the text of {@code $STOKER_OUTPUT}
     * @param fileLimit the most bytes that it can hold without having been cut
     * @param wanted outputs to look for in the log if the file lacks them
     * @param logged gives the lines that the step printed between two {@code $STOKER_OUTPUT_MARK}
     */
    public static Outcome read(String file, int fileLimit, List<String> wanted, Supplier<String> logged) {
        try {
            Map<String, String> outputs = written(file, fileLimit);
            if (!outputs.keySet().containsAll(wanted)) {
                String text = logged.get();
                // Oversized text is not parsed. It is kept whole, so that the size check below refuses it.
                outputs.putAll(Texts.bytes(text) > TEXT_BYTES ? Map.of("", text) : parse(text));
            }
            if (outputs.values().stream().mapToInt(Texts::bytes).sum() > Limits.STEP_OUTPUT_BYTES) {
                throw new BadValue("the step's outputs pass the size limit of 256 KiB", "keep data in the workspace");
            }
            return Outcome.succeeded(outputs);
        } catch (BadValue e) {
            // The message may quote a BAD_BYTE, which the round trip through UTF-8 turns into a question mark.
            return Outcome.failed(Cause.BadOutput, new String(e.explained().getBytes(UTF_8), UTF_8))
                    .withExitCode(0);
        }
    }

    /** Whether {@link #read} would ask for the printed outputs. */
    public static boolean needsLog(String file, int fileLimit, List<String> wanted) {
        try {
            return !written(file, fileLimit).keySet().containsAll(wanted);
        } catch (BadValue e) {
            return false;
        }
    }

    /** The first line of an output. {@code end} is the line that closes it, if it has several. */
    public record Start(String name, @Nullable String end) {}

    public static Optional<Start> start(String line) {
        Matcher start = START.matcher(line);
        if (!start.matches()) {
            return Optional.empty();
        }
        String end = start.group(2).equals("<<") ? start.group(3) : null;
        return Optional.of(new Start(start.group(1), end));
    }

    /** Decodes UTF-8, and marks each invalid byte so that {@link #read} refuses the output that holds it. */
    public static String decode(byte[] bytes) {
        try {
            return UTF_8.newDecoder()
                    .onMalformedInput(CodingErrorAction.REPLACE)
                    .replaceWith(String.valueOf(BAD_BYTE))
                    .decode(ByteBuffer.wrap(bytes))
                    .toString();
        } catch (CharacterCodingException e) {
            throw new IllegalStateException(e);
        }
    }

    /** The same for text that something else has decoded, where U+FFFD may stand for such a byte. */
    public static String decodedElsewhere(String text) {
        return text.replace(REPLACEMENT, BAD_BYTE);
    }

    private static Map<String, String> written(String file, int fileLimit) {
        // A BAD_BYTE is encoded as one byte, so this is the size of the original file.
        if (file.getBytes(UTF_8).length > fileLimit) {
            throw new BadValue(
                    "the outputs in $STOKER_OUTPUT pass its size limit of " + fileLimit + " bytes",
                    fileLimit >= TEXT_BYTES
                            ? "keep data in an artifact"
                            : "print a larger one, up to 256 KiB, as: echo \"${STOKER_OUTPUT_MARK}name=value$STOKER_OUTPUT_MARK\"");
        }
        return parse(file);
    }

    private static Map<String, String> parse(String text) {
        Map<String, String> outputs = new LinkedHashMap<>();
        List<String> lines = List.of(text.split("\r?\n"));
        int next = 0;
        while (next < lines.size()) {
            String line = lines.get(next++);
            Matcher start = START.matcher(line);
            if (line.isBlank()) {
                continue;
            } else if (!start.matches()) {
                throw new BadValue(
                        "line " + next + " of the step's outputs is not name=value",
                        "write a value of several lines as name<<END, the lines, then END");
            }
            String value = start.group(3);
            if (start.group(2).equals("<<")) {
                int length = lines.subList(next, lines.size()).indexOf(value);
                if (length < 0) {
                    throw new BadValue("the output '" + start.group(1) + "' has no closing line " + Texts.quote(value));
                }
                value = String.join("\n", lines.subList(next, next + length));
                next += length + 1;
            }
            outputs.put(start.group(1), value);
        }
        outputs.forEach((name, value) -> {
            if (!UTF_8.newEncoder().canEncode(value)) {
                throw new BadValue(
                        "the output " + Texts.quote(name) + " has bytes that are not UTF-8, or a U+FFFD in their place",
                        "convert it with iconv, or give it as base64");
            }
        });
        return outputs;
    }
}
