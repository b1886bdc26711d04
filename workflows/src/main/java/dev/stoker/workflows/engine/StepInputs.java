package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.Limits;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.InputSource;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.state.Inputs;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Follows a step's {@code inputs} to the stored artifacts, through sub-pipelines and over fan-outs. */
final class StepInputs {
    /** The step cannot be given its inputs. */
    static final class Unresolved extends RuntimeException {
        private static final long serialVersionUID = 1;

        /** How many steps and items were looked at. */
        final int examined;

        Unresolved(String message, StepInputs found) {
            super(message, null, false, false);
            this.examined = found.artifacts.size() + found.lacking.size() + found.leftOut.size();
        }

        Outcome outcome() {
            return Outcome.failed(Cause.InputLost, String.valueOf(getMessage()));
        }
    }

    private final Map<String, Artifact> artifacts = new LinkedHashMap<>();
    private final List<String> folders = new ArrayList<>();

    /** The steps at which the artifact was not to be found, which fail the reader. */
    private final List<StepNode> lacking = new ArrayList<>();

    /** The same for items that the pipeline allows to give nothing. */
    private final List<StepNode> leftOut = new ArrayList<>();

    private StepInputs() {}

    /** Throws {@link Unresolved}. */
    static Inputs of(StepNode reader) {
        if (reader.step.inputs().isEmpty()) {
            return Inputs.NONE;
        }
        StepInputs all = new StepInputs();
        new TreeMap<>(reader.step.inputs()).forEach((name, source) -> {
            all.add(name, reader.scope, InputSource.parse(source));
            if (!all.lacking.isEmpty()) {
                throw new Unresolved("its input '" + name + "' was not made: " + describe(all.lacking.get(0)), all);
            } else if (all.artifacts.size() > Limits.RUN_ARTIFACTS) {
                throw new Unresolved("its inputs gather more artifacts than the limit of " + Limits.RUN_ARTIFACTS, all);
            }
        });
        return new Inputs(all.artifacts, all.folders);
    }

    /** Nothing in a gathered folder shows that an item is left out. A sub-pipeline's caller is warned for its steps. */
    static Stream<String> warnings(StepNode reader) {
        return new TreeMap<>(reader.step.inputs()).entrySet().stream().flatMap(input -> {
            InputSource source = InputSource.parse(input.getValue());
            StepInputs found = new StepInputs();
            if (!source.isFromCaller()) {
                found.add(input.getKey(), reader.scope, source);
            }
            int count = found.leftOut.size();
            return found.leftOut.stream()
                    .limit(1)
                    .map(first -> "the input '" + input.getKey() + "' of '" + reader.name + "' leaves out " + count
                            + (count == 1 ? " item: " : " items: ") + describe(first));
        });
    }

    /** Where each input comes from, with a bare name replaced by what the sub-pipeline's caller hands on. */
    static Map<String, String> origins(StepNode reader) {
        Map<String, String> origins = new TreeMap<>();
        reader.step
                .inputs()
                .forEach((name, source) -> origins.put(
                        name,
                        InputSource.parse(source).isFromCaller()
                                ? requireNonNull(origins(requireNonNull(reader.scope.owner))
                                        .get(source))
                                : reader.scope.prefix() + source));
        return origins;
    }

    private void add(String path, Scope scope, InputSource source) {
        if (source.isFromCaller()) {
            StepNode caller = requireNonNull(scope.owner);
            add(
                    path,
                    caller.scope,
                    InputSource.parse(requireNonNull(caller.step.inputs().get(source.name()))));
        } else {
            add(path, scope.node(source.steps().get(0)), source);
        }
    }

    /** {@code node} is the source's first step, or an item of it. */
    private void add(String path, StepNode node, InputSource source) {
        Artifact artifact = node.record.artifacts().get(source.name());
        if (node.isFanOut() && node.record.fanOut().items() != null) {
            gather(path, node, source);
        } else if (node.subPipeline != null) {
            add(path, node.subPipeline, source.inner());
        } else if (artifact != null) {
            artifacts.put(path, artifact);
        } else {
            lacking.add(node);
        }
    }

    private void gather(String path, StepNode fanOut, InputSource source) {
        folders.add(path);
        boolean anyGiven = false;
        StepNode failed = fanOut.is(Phase.Failed) ? fanOut : null;
        for (StepNode item : fanOut.items) {
            StepInputs ofItem = new StepInputs();
            ofItem.add(path + "/" + item.index, item, source);
            if (ofItem.lacking.isEmpty()) {
                anyGiven = true;
                artifacts.putAll(ofItem.artifacts);
                folders.addAll(ofItem.folders);
                leftOut.addAll(ofItem.leftOut);
            } else {
                StepNode first = ofItem.lacking.get(0);
                (mayBeLeftOut(item, first) ? leftOut : lacking).add(first);
                if (failed == null && first.is(Phase.Failed)) {
                    failed = first;
                }
            }
        }
        if (!anyGiven && failed != null) {
            // An empty folder would pass for a fan-out that had nothing to do.
            lacking.add(failed);
        }
    }

    /** Only a condition, a mark or {@code continueOnFailure} excuses an item. {@code empty} is the item, or a step inside it. */
    private static boolean mayBeLeftOut(StepNode item, StepNode empty) {
        boolean skippedOnPurpose = item.is(Phase.Skipped) && item.record.blockedBy() != null;
        return skippedOnPurpose || (item.satisfiesNeeds() && !empty.is(Phase.Succeeded));
    }

    private static String describe(StepNode node) {
        String end =
                switch (node.record.phase()) {
                    case Succeeded ->
                        node.record.isMarked() ? "was marked as succeeded, and did not run" : "succeeded without it";
                    case Failed -> "failed";
                    case Skipped -> "was skipped";
                    case Cancelled -> "was cancelled";
                    case Pending, Running -> "has not ended";
                };
        return "'" + node.name + "' " + end;
    }
}
