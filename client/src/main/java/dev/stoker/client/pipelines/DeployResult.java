package dev.stoker.client.pipelines;

import dev.stoker.definitions.Problem;
import java.util.List;

/** The pipeline as Temporal now has it, and the warnings about its definition. */
public record DeployResult(DeployedPipeline pipeline, List<Problem> warnings) {}
