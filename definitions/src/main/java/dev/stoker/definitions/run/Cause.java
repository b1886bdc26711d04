package dev.stoker.definitions.run;

/** Why an attempt or a step failed. The names are part of the JSON that scripts read. */
public enum Cause {
    ExitCode(Fault.JOB, "The process ended with a code other than 0."),
    Timeout(Fault.JOB, "It ran past its own or the pipeline's `timeout`."),
    Bootstrap(Fault.JOB, "A script or the install of `spark.bootstrap` failed, on the driver or on executors."),
    OutOfMemory(Fault.RESOURCES, "A container, a driver or an executor ran out of memory."),
    Unschedulable(Fault.RESOURCES, "No node or quota had room within `pendingTimeout`."),
    NoExecutors(Fault.RESOURCES, "A driver's executors were refused, kept failing, or did not start in time."),
    Evicted(Fault.PLATFORM, "The Eviction API or the kubelet stopped the pod."),
    Preempted(Fault.PLATFORM, "A pod of higher priority took its place."),
    NodeLost(Fault.PLATFORM, "Its node shut down, was removed or tainted, or stopped answering."),
    PodDeleted(Fault.PLATFORM, "Something else deleted the pod, or it vanished with its result unknown."),
    WorkerLost(Fault.PLATFORM, "A local step ended with the process that ran it."),
    SessionLost(Fault.PLATFORM, "The session that it ran in ended under it."),
    ClusterLost(Fault.PLATFORM, "The service that ran it lost or stopped its cluster or its job."),
    LogLost(Fault.PLATFORM, "Part of its log was lost, and a printed output may have been in it."),
    ImagePull(Fault.PERMANENT, "The image could not be pulled."),
    Misconfigured(Fault.PERMANENT, "A Secret, a right or a program is missing, or the cluster refuses the pod."),
    Expression(Fault.PERMANENT, "An expression failed, or gave a value that its field cannot take."),
    BadOutput(Fault.PERMANENT, "Its outputs were malformed, missing or too large."),
    Rejected(Fault.PERMANENT, "An approval was refused."),
    Marked(Fault.PERMANENT, "Someone marked it as failed."),
    BadArtifact(Fault.PERMANENT, "An artifact that it declares is missing, or cannot be stored as it is."),
    InputLost(Fault.PERMANENT, "An input was never made, is gone from the store, or does not match its digest."),
    TransferFailed(Fault.PLATFORM, "The store could not be reached to fetch an input or to save an artifact.");

    /** Whose problem a cause is, which decides the retry limit that it counts against. */
    public enum Fault {
        JOB,
        RESOURCES,
        PLATFORM,
        PERMANENT
    }

    private final Fault fault;
    private final String meaning;

    Cause(Fault fault, String meaning) {
        this.fault = fault;
        this.meaning = meaning;
    }

    public Fault fault() {
        return fault;
    }

    public String meaning() {
        return meaning;
    }
}
