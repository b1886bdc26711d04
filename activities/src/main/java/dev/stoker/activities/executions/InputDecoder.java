package dev.stoker.activities.executions;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.activities.Refused;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.yaml.Decoding;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.api.RunOptions;
import io.temporal.common.converter.RawValue;
import org.jspecify.annotations.Nullable;

/** Decodes the workflow's two arguments, in each of the forms in which a Temporal client may have sent them. */
public final class InputDecoder {
    private InputDecoder() {}

    public static RunOptions options(@Nullable RawValue options) {
        try {
            return Payloads.bytes(options)
                    .map(json -> Payloads.strict(json, RunOptions.class))
                    .orElse(RunOptions.NONE);
        } catch (BadValue e) {
            throw new Refused("the options, which are the second argument, are wrong: " + e.explained());
        }
    }

    /** The definition may be YAML bytes, a JSON string that holds YAML, or a JSON object, which is YAML already. */
    public static String text(RawValue definition, String file, Problems problems) {
        byte[] bytes = Payloads.bytes(definition).orElseThrow();
        if (Payloads.encoding(definition.getPayload()).startsWith("json/")
                && new String(bytes, UTF_8).stripLeading().startsWith("\"")) {
            bytes = Json.read(new String(bytes, UTF_8), String.class).getBytes(UTF_8);
        }
        return Decoding.decode(file, bytes, problems);
    }
}
