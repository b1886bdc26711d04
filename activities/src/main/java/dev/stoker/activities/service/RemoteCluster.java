package dev.stoker.activities.service;

import dev.stoker.definitions.model.ClusterSettings;
import dev.stoker.workflows.state.Placement;
import dev.stoker.workflows.state.RunRef;

/**
 * One of a pipeline's {@code clusters}, from its creation to its removal. If it is created again, it has a new name.
 *
 * @param name unique for all time: at most 51 lower-case letters, digits and inner hyphens
 */
public record RemoteCluster(String name, RunRef run, ClusterSettings settings) {
    static RemoteCluster of(Placement placement) {
        return new RemoteCluster(placement.cluster().name(), placement.cluster().run(), placement.settings());
    }
}
