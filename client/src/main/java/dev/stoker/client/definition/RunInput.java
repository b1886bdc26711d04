package dev.stoker.client.definition;

import dev.stoker.activities.store.Store;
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
    /** Text and parameters below this length always fit, so they need not be compressed to find out. */
    private static final int SURELY_FITS = 20_000;

    /** Like {@link #checked}, and also puts the files that are too large for Temporal in the store. */
    public static RunInput of(Store store, Loaded loaded, Map<String, Object> params, @Nullable String namespace) {
        RunInput input = checked(loaded, params, namespace);
        upload(loaded, store);
        return input;
    }

    /** Puts the large files in the store. A definition that was not read from a folder has them there already. */
    public static void upload(Loaded loaded, Store store) {
        if (loaded.request().sources() instanceof FolderSources folder) {
            loaded.large().forEach((name, hash) -> folder.upload(name, hash, store));
        }
    }

    /** Throws {@link InvalidDefinition} for a pipeline that is too large to start. */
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
        if (!fitsInTemporal(loaded, options)) {
            throw new Problems()
                    .fatal(
                            Position.of(request.file()),
                            "even compressed, the pipeline and its files pass the limit of 1.9 MB that Temporal can hold",
                            "move long text to shipped files, or use forEach for steps that repeat");
        }
        return new RunInput(loaded.definition().pipeline(), request.text(), options);
    }

    private static boolean fitsInTemporal(Loaded loaded, RunOptions options) {
        String text = loaded.request().text();
        if (text.length() < SURELY_FITS && options.params().toString().length() < SURELY_FITS) {
            return true;
        }
        return Payloads.size(text) + Payloads.size(options) <= Payloads.LIMIT
                && Payloads.size(loaded.definition()) <= Payloads.LIMIT;
    }

    public RunInput traced(@Nullable String traceparent) {
        return new RunInput(pipeline, text, options.traced(traceparent));
    }

    public RunInput forDate(@Nullable String dateOrTime) {
        return new RunInput(pipeline, text, options.forDate(dateOrTime));
    }

    public RunInput ofVersion(@Nullable String version) {
        return new RunInput(pipeline, text, options.ofVersion(version));
    }

    public boolean isLocal() {
        return RunOptions.LOCAL.equals(options.on());
    }

    /** The run's line in the lists of Temporal's Web UI. */
    public String summary() {
        return Markdown.summary(
                pipeline.description() == null ? pipeline.name() : pipeline.name() + ": " + pipeline.description());
    }

    /** The text on the run's page in Temporal's Web UI. */
    public String details() {
        return Markdown.start(pipeline, options);
    }
}
