package dev.stoker.activities.temporal;

import static java.util.stream.Collectors.joining;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Runner;
import dev.stoker.activities.guard.GuardedRunner;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.Placement;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The runners that a worker has, each behind a {@link GuardedRunner}. */
public record Runners(List<Runner> all) {
    public Runners {
        all = all.stream().map(GuardedRunner::of).toList();
    }

    /** The one that an attempt runs on. */
    Runner of(AttemptRef attempt, @Nullable Placement placement) {
        return named(
                placement == null ? attempt.run().on() : placement.settings().runnerName());
    }

    public Runner named(String name) {
        return all.stream()
                .filter(runner -> runner.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new Refused(whyMissing(name)));
    }

    private String whyMissing(String name) {
        return switch (name) {
            case RunOptions.KUBERNETES ->
                "the worker has no Kubernetes cluster: start it with a kubeconfig (for stoker dev, with --namespace), or use --on local";
            case RunOptions.LOCAL ->
                "the worker's policy refuses it, by the rule 'localSteps': steps may not run in the worker's own process tree";
            default ->
                "the worker cannot run steps on " + Texts.quote(name) + ", for lack of its plug-in; it has: "
                        + all.stream().map(Runner::name).collect(joining(", "));
        };
    }
}
