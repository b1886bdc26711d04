package dev.stoker.client.runs;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.api.StokerException;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.pipelines.DeployedDefinition;
import dev.stoker.client.pipelines.Pipelines;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.RunRef;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What is deployed under a name now. The Schedule is asked, since the store can lag behind a deploy. */
record DeployedVersion(
        DeployedDefinition definition, @Nullable String version) {
    static DeployedVersion of(Backend backend, Caller caller, String pipeline) {
        DeployedDefinition definition = new Pipelines(backend, caller).definition(pipeline);
        String version = definition.options().version();
        // A Schedule that an earlier release wrote does not name its version.
        return new DeployedVersion(
                definition,
                version != null
                        ? version
                        : backend.calendar()
                                .deployments()
                                .current(pipeline)
                                .map(found -> found.release().version())
                                .orElse(null));
    }

    /** A rerun stays on its run's runner and in its namespace, where a version that was deployed elsewhere must not run. */
    void requireSamePlace(RunRef run) {
        String runner = requireNonNullElse(definition.options().on(), RunOptions.KUBERNETES);
        String namespace = definition.options().namespace();
        if (!runner.equals(run.on())
                || (namespace != null && run.namespace() != null && !namespace.equals(run.namespace()))) {
            throw new ConflictException(run.pipeline() + " is now deployed with another runner or namespace than "
                    + run.id() + " had, and a rerun cannot move; start a new run with stoker run --date");
        }
    }

    /** Makes a rerun take this version, with its parameters below those that the request gives. */
    void applyTo(RerunRequest request) {
        Map<String, Object> params = new LinkedHashMap<>(definition.options().params());
        params.putAll(request.changedParams());
        request.definition(definition)
                .params(params)
                .profile(
                        request.profile != null
                                ? request.profile
                                : definition.options().profile());
        request.version = version;
    }

    /** Tells whoever reruns a run of another version. The rerun has started, so a failure to find out is only reported. */
    static void compare(Backend backend, Caller caller, RunStatus run, Consumer<String> notices) {
        try {
            String deployed =
                    ClientErrors.call(() -> of(backend, caller, run.pipeline())).version();
            if (deployed != null && !deployed.equals(run.version())) {
                notices.accept(run.id() + " keeps its version " + run.version() + ", though " + deployed
                        + " is deployed; --latest takes that one");
            }
        } catch (NotFoundException e) {
            // Nothing is deployed under that name any more.
        } catch (StokerException e) {
            notices.accept(
                    "it is not known whether another version of " + run.pipeline() + " is deployed: " + e.getMessage());
        }
    }
}
