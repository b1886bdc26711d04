package dev.stoker.definitions.model;

import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.shape.Overlay;
import java.util.Map;

/** Kubernetes' own fields, merged into a pod. */
public record PodPatch(
        @Field("Labels and annotations.") Map<String, Object> metadata,

        @Field("A [strategic merge patch](#pod-patches) of the pod's spec. The step's container is `main`.")
        Map<String, Object> spec)
        implements Overlay.Patch {}
