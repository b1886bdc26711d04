package dev.stoker.client.pipelines;

import dev.stoker.activities.executions.WorkflowInput;
import dev.stoker.client.definition.DefinitionSource;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.api.RunOptions;
import org.jspecify.annotations.Nullable;

/**
 * What was deployed.
 *
 * @param text the definition as it was written
 * @param options its files, and the parameters, profile, runner and namespace that it was deployed with
 */
public record DeployedDefinition(String text, RunOptions options) implements DefinitionSource {
    @Override
    public Loaded load(@Nullable String profile, @Nullable String on) {
        return new WorkflowInput(Payloads.raw(text), options).load(profile, on);
    }
}
