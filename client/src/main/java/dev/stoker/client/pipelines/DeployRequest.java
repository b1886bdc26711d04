package dev.stoker.client.pipelines;

import dev.stoker.client.definition.DefinitionSource;
import dev.stoker.workflows.api.RunOptions;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A pipeline to deploy under the name in its definition.
 *
 * @param params a scheduled pipeline needs every required parameter here
 * @param on {@link RunOptions#KUBERNETES}, or {@link RunOptions#LOCAL} for steps that run on a worker's own machine
 * @param namespace null leaves the choice to the worker
 */
public record DeployRequest(
        DefinitionSource definition,
        Map<String, Object> params,
        @Nullable String profile,
        String on,
        @Nullable String namespace) {
    public DeployRequest {
        params = Collections.unmodifiableMap(new LinkedHashMap<>(params));
    }

    public static DeployRequest of(DefinitionSource definition) {
        return new DeployRequest(definition, Map.of(), null, RunOptions.KUBERNETES, null);
    }

    public DeployRequest withParams(Map<String, Object> values) {
        return new DeployRequest(definition, values, profile, on, namespace);
    }

    public DeployRequest withProfile(@Nullable String name) {
        return new DeployRequest(definition, params, name, on, namespace);
    }

    public DeployRequest withOn(String runner) {
        return new DeployRequest(definition, params, profile, runner, namespace);
    }

    public DeployRequest withNamespace(@Nullable String name) {
        return new DeployRequest(definition, params, profile, on, name);
    }
}
