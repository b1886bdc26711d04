package dev.stoker.runners.kubernetes;

import dev.stoker.activities.Observer;
import dev.stoker.activities.Refused;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.api.NamespaceWatch;
import dev.stoker.runners.kubernetes.lifecycle.AttemptState;
import dev.stoker.runners.kubernetes.lifecycle.Fact;
import dev.stoker.runners.kubernetes.lifecycle.Stage;
import dev.stoker.runners.kubernetes.pods.Labels;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.Optional;

/** Finds out, for an attempt that has no pod on this worker, whether it has one, had one, or may be given one. */
final class PodFinder {
    private final SizedSpec spec;
    private final Observer observer;
    private final Labels labels;
    private final NamespaceWatch watch;
    private final PodLookup lookup;
    private final String name;

    PodFinder(SizedSpec spec, Observer observer, Labels labels, NamespaceWatch watch, PodLookup lookup) {
        this.spec = spec;
        this.observer = observer;
        this.labels = labels;
        this.watch = watch;
        this.lookup = lookup;
        this.name = spec.get().ref().name();
    }

    Fact find(AttemptState state) {
        Optional<Pod> found = mustAskServer(state) ? existing() : watch.pods().get(name);
        if (found.isPresent()) {
            return new Fact.PodFound(found.get());
        } else if (state.cancelled()) {
            // No pod will be created, so nothing else needs asking.
            return new Fact.PodAbsent();
        } else if (wasCreatedBefore()) {
            return new Fact.PodLost();
        } else if (!observer.isCurrent()) {
            return new Fact.WorkerStale();
        }
        // Only a new pod needs the nodes. An adopted one has its sizes, even if those nodes have gone.
        spec.measureNodes();
        return new Fact.PodAbsent();
    }

    /** A step's very first try saves the request, because the creation of its pod will say if one exists. */
    private boolean mustAskServer(AttemptState state) {
        return state.stage() == Stage.SUBMITTING
                || state.cancelled()
                || spec.get().adopted()
                || observer.submittedBefore()
                || spec.get().role() == Role.DRIVER;
    }

    /** The attempt's pod, if an earlier try created it. Throws {@link Refused} if another pod has its name. */
    Optional<Pod> existing() {
        Optional<Pod> found = lookup.find(name);
        if (found.isPresent() && !isOwn(found.get())) {
            throw new Refused("a pod named " + name + " exists and is not this attempt's; delete it");
        }
        return found;
    }

    private boolean isOwn(Pod pod) {
        return pod.getMetadata()
                .getLabels()
                .entrySet()
                .containsAll(labels.of(spec.get().ref()).entrySet());
    }

    /** If the earlier try ended before it could tell Temporal of the pod, only the pod's Events show that it ran. */
    private boolean wasCreatedBefore() {
        return observer.submittedBefore()
                || observer.takenOverAt()
                        .filter(since -> watch.hasStarted(name, since))
                        .isPresent();
    }
}
