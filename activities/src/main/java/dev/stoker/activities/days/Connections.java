package dev.stoker.activities.days;

import dev.stoker.activities.calendar.Versions;
import dev.stoker.activities.executions.WorkflowInput;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.PipelineFile;
import dev.stoker.definitions.model.Step;
import dev.stoker.workflows.Payloads;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What a definition says of other pipelines.
 *
 * @param pipelines those whose run for its own date it waits for
 * @param previous whether it waits for its own run before
 */
record Connections(Set<String> pipelines, Set<String> awaitedEvents, Set<String> emittedEvents, boolean previous) {
    static Connections of(Versions.Content content) {
        Definition definition = new WorkflowInput(Payloads.raw(content.text()), content.options())
                .load(content.options().profile(), null)
                .definition();
        Set<String> pipelines = new HashSet<>();
        Set<String> awaited = new HashSet<>();
        Set<String> emitted = new HashSet<>();
        boolean previous = false;
        for (PipelineFile file : definition.pipelineFiles().values()) {
            for (Step step : file.pipeline().allSteps().values()) {
                emitted.addAll(step.emits().keySet());
                if (step.task().get("wait") instanceof Map<?, ?> wait) {
                    if (wait.get("pipeline") instanceof String name
                            && Stream.of("date", "dates", "time").noneMatch(wait::containsKey)) {
                        pipelines.add(name);
                    }
                    if (wait.get("event") instanceof String name) {
                        awaited.add(name);
                    }
                    previous |= Boolean.TRUE.equals(wait.get("previous"));
                }
            }
        }
        return new Connections(pipelines, awaited, emitted, previous);
    }
}
