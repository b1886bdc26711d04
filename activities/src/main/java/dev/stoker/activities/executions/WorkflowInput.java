package dev.stoker.activities.executions;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.Problems;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.load.Loader;
import dev.stoker.definitions.load.Request;
import dev.stoker.definitions.load.Sources;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.api.RunOptions;
import io.temporal.common.converter.RawValue;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What an execution was started with, from which its pipeline can be loaded.
 *
 * @param definition null for a rerun that uses the definition of an earlier execution
 */
public record WorkflowInput(@Nullable RawValue definition, RunOptions options) {
    public static WorkflowInput of(Optional<io.temporal.api.common.v1.Payloads> arguments) {
        RawValue definition = Payloads.converter().fromPayloads(0, arguments, RawValue.class, RawValue.class);
        RawValue options = Payloads.converter().fromPayloads(1, arguments, RawValue.class, RawValue.class);
        return new WorkflowInput(definition, InputDecoder.options(options));
    }

    /** The definition as YAML. */
    public String text() {
        return InputDecoder.text(requireNonNull(definition), fileName(), new Problems());
    }

    /** Parses and checks the definition, with the files that were shipped beside it. */
    public Loaded load(@Nullable String profile, @Nullable String on) {
        Problems problems = new Problems();
        String text = InputDecoder.text(requireNonNull(definition), fileName(), problems);
        Sources sources = Sources.of(options.files(), options.large());
        return Loader.load(new Request(fileName(), text, sources, profile, on), problems);
    }

    private String fileName() {
        return requireNonNullElse(options.file(), "pipeline.yaml");
    }
}
