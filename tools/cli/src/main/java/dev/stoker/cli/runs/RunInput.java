package dev.stoker.cli.runs;

import dev.stoker.activities.store.Store;
import dev.stoker.cli.context.Definitions;
import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.load.Request;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.workflows.Markdown;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.api.RunOptions;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A checked pipeline, as the workflow's two arguments. */
public record RunInput(Pipeline pipeline, String text, RunOptions options) {
    /** Also puts its large files in the store. */
    public static RunInput of(Store store, Loaded loaded, Map<String, Object> params, @Nullable String namespace) {
        RunInput submission = checked(loaded, params, namespace);
        Definitions.shipLarge(loaded, store);
        return submission;
    }

    /** Throws {@link InvalidDefinition} for one that is too large to start. */
    public static RunInput checked(Loaded loaded, Map<String, Object> params, @Nullable String namespace) {
        Request request = loaded.request();
        RunOptions options = new RunOptions(
                params,
                request.profile(),
                request.on(),
                namespace,
                request.file(),
                loaded.contents(),
                loaded.large(),
                null,
                null);
        // Below this, no packing is needed to be sure.
        boolean small = request.text().length() < 20_000 && params.toString().length() < 20_000;
        if (!small
                && Math.max(Payloads.size(request.text()) + Payloads.size(options), Payloads.size(loaded.definition()))
                        > Payloads.LIMIT) {
            throw new Problems()
                    .fatal(
                            Position.of(request.file()),
                            "even compressed, the pipeline and its files pass the limit of 1.9 MB that Temporal can hold",
                            "move long text to shipped files, or use forEach for steps that repeat");
        }
        return new RunInput(loaded.definition().pipeline(), request.text(), options);
    }

    public RunInput traced(@Nullable String traceparent) {
        return new RunInput(pipeline, text, options.traced(traceparent));
    }

    String details() {
        return Markdown.start(pipeline, options);
    }

    public boolean isLocal() {
        return RunOptions.LOCAL.equals(options.on());
    }

    String summary() {
        return Markdown.summary(
                pipeline.description() == null ? pipeline.name() : pipeline.name() + ": " + pipeline.description());
    }
}
