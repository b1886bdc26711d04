package dev.stoker.workflows.repair;

import dev.stoker.workflows.state.Slot;
import java.util.List;

/**
 * A request to repair what follows from some runs.
 *
 * @param roots the slots whose runs have just been started or rerun
 * @param latest whether reruns take the version that is deployed
 */
public record RepairOrder(List<Slot> roots, boolean latest) {}
