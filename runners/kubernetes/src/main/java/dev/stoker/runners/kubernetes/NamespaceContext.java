package dev.stoker.runners.kubernetes;

import dev.stoker.activities.Observer;
import dev.stoker.activities.access.NamespaceShares;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.runners.kubernetes.api.NamespaceWatch;
import dev.stoker.runners.kubernetes.api.PodCache;
import dev.stoker.runners.kubernetes.artifacts.PodArtifacts;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/** Opens the services of one namespace, and gives each part of an attempt the ones that it needs. */
final class NamespaceContext {

    private final RunnerServices services;
    private final Labels labels;
    private final Policy policy;
    private final NamespaceWatch watch;
    private final PodMeter meter;
    private final PodLookup lookup;
    private final PodRecords records;
    private final CleanUp cleanUp;
    private final DriverGate gate;
    private final DriverRights rights;
    private final PodFitter fitter;
    private final AtomicBoolean restricted = new AtomicBoolean();

    /** Throws if the namespace's pods cannot be listed. */
    NamespaceContext(RunnerServices services, String namespace, Labels labels, Policy policy, PodSettings settings) {
        KubeApi api = services.api();
        this.services = services;
        this.labels = labels;
        this.policy = policy;
        this.watch = new NamespaceWatch(api, namespace, labels.ofInstallation(), services.pool(), services.clock());
        PodCache pods = watch.pods();
        this.meter = new PodMeter(api, namespace, labels.ofInstallation(), pods, services.store(), services.clock());
        this.lookup = new PodLookup(api, namespace, pods);
        this.records =
                new PodRecords(pods, new KnownRuns(new NamespaceShares(services.store())), services.logs(), meter);
        this.cleanUp = new CleanUp(labels, lookup, records, services.artifacts(), services.pool(), services.clock());
        this.gate = new DriverGate(pods);
        this.rights = new DriverRights(api, namespace);
        this.fitter =
                new PodFitter(new NamespaceRules(api, namespace, settings), policy, new ShippedFiles(services.store()));
        meter.start(services.meters());
    }

    PodCache pods() {
        return watch.pods();
    }

    CleanUp cleanUp() {
        return cleanUp;
    }

    /** Claims the attempt's pods and listens to them. {@code onChange} is called whenever there is more to observe. */
    AttemptOperations connect(AttemptSpec attempt, Observer observer, Runnable onChange, Runnable stop) {
        SizedSpec spec = new SizedSpec(attempt, new NodeSizes(services.api()));
        PodTracker tracker = new PodTracker(pods(), attempt.ref().name());
        PodFinder finder = new PodFinder(spec, observer, labels, watch, lookup);

        ObjectCreator creator = new ObjectCreator(services.api(), pods(), labels, finder, observer);
        DriverSubmitter drivers = new DriverSubmitter(policy, creator, rights, gate, fitter, services.clock());
        PodSubmitter submitter = new PodSubmitter(spec, policy, creator, drivers, fitter, restricted);

        ExecutorProbe probe = new ExecutorProbe(spec, drivers, services.clock());
        EndedExecutors endedExecutors = new EndedExecutors(tracker, cleanUp::removePod);
        DriverMonitor driverMonitor = new DriverMonitor(spec, drivers, gate, probe, endedExecutors);
        Consumer<Pod> upload = pod -> services.uploads().startIfDue(spec.get(), pod, onChange);
        SourceLookup sources = new SourceLookup(services.api(), lookup.namespace());
        PodArtifacts artifacts = new PodArtifacts(services.artifacts(), attempt, onChange);
        PodMonitor monitor =
                new PodMonitor(spec, tracker, watch, sources, services.logs(), upload, artifacts, driverMonitor);

        OutcomeCollector outcomes =
                new OutcomeCollector(spec, watch, services.logs(), artifacts, services.pool(), onChange);

        records.claim(attempt.ref(), attempt.role());
        tracker.listen(onChange);
        return new AttemptOperations(tracker, finder, submitter, monitor, outcomes, stop);
    }

    void close() {
        watch.close();
        meter.close();
    }
}
