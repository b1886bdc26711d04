package dev.stoker.client.pipelines;

import dev.stoker.activities.calendar.VersionHash;
import dev.stoker.activities.calendar.Versions;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.connection.ClusterSelection;
import dev.stoker.client.definition.GitCommit;
import dev.stoker.client.definition.ParamChecks;
import dev.stoker.client.definition.RunInput;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.model.Pipeline;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A pipeline that has passed its own checks for a deploy. {@code commit} is the git commit that it comes from, if any. */
record Candidate(Loaded loaded, RunInput input, @Nullable String commit) {
    /** Throws {@link InvalidDefinition}. */
    static Candidate of(Loaded loaded, Map<String, Object> params, @Nullable String namespace, Backend backend) {
        Pipeline pipeline = loaded.definition().pipeline();
        if (pipeline.schedule() != null || pipeline.trigger() != null) {
            // Nobody is there to give such a run a parameter that it lacks.
            ParamChecks.checkAll(loaded, params, backend.clock().instant());
        } else {
            ParamChecks.checkGiven(loaded, params, backend.clock().instant());
        }
        return new Candidate(
                loaded,
                RunInput.checked(loaded, params, ClusterSelection.checkedNamespace(namespace)),
                GitCommit.of(loaded, backend.env()).orElse(null));
    }

    String name() {
        return input.pipeline().name();
    }

    String file() {
        return loaded.request().file();
    }

    String version() {
        return VersionHash.of(input.text(), input.options());
    }

    Versions.Content content() {
        return new Versions.Content(input.text(), input.options());
    }
}
