package dev.stoker.runners.kubernetes.lifecycle;

/** How far an attempt has come on this worker. A worker that takes an attempt over begins again at {@link #NEW}. */
public enum Stage {
    /** This worker has neither found the pod nor tried to create it. */
    NEW,
    /** This worker has tried to create the pod and has no pod to show for it, though a lost request may have made one. */
    SUBMITTING,
    /** The pod exists, and its container is waiting to start or running. */
    ACTIVE,
    /** The attempt was cancelled and its pod is being deleted, but the container has not ended yet. */
    STOPPING,
    /** The pod has ended or gone, and late evidence such as an Event or an executor's status has time to arrive. */
    SETTLING,
    /** The outcome is being read from the pod's status, Events and log. */
    COLLECTING,
    /** The outcome was reported, or the attempt was released for another worker to adopt. */
    DONE;

    /** Whether the attempt is still without a pod. */
    public boolean isBeforePod() {
        return this == NEW || this == SUBMITTING;
    }
}
