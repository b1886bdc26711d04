package dev.stoker.runners.kubernetes;

import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.pods.NamespaceFit;
import dev.stoker.runners.kubernetes.pods.PodFactory;
import dev.stoker.runners.kubernetes.pods.SparkObjects;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.InstantSource;
import java.util.Optional;

/** Creates a Spark driver's pod, after the objects that it needs to start. */
record DriverSubmitter(
        Policy policy,
        ObjectCreator creator,
        DriverRights rights,
        DriverGate gate,
        PodFitter fitter,
        InstantSource clock) {
    /** Empty if the driver must wait its turn at the gate. */
    Optional<Pod> submit(AttemptSpec spec) {
        SparkObjects spark = objects(spec, serviceAccount(spec.task()), fitter.fit(spec));
        policy.check(spark.driver());
        fitter.checkInputsFit(spec, spark.driver());
        policy.check(spark.executor());
        policy.checkExecutors(
                spark.executor(), spark.conf(), spec.sizing(Role.EXECUTOR).memory());
        String name = spec.ref().name();
        if (!gate.tryAdmit(name, clock.instant())) {
            return Optional.empty();
        }
        try {
            // The dry run comes first, so that a driver that waits for quota holds no Service or ConfigMap meanwhile.
            creator.dryRun(spark.driver());
            creator.createRunObjects(spec);
            spark.prerequisites().forEach(creator::createIfAbsent);
            return Optional.of(creator.createPod(spark.driver()));
        } finally {
            gate.release(name);
        }
    }

    /** Makes the driver the owner of the objects that were created for it. */
    void setOwner(AttemptSpec spec, Pod driver) {
        creator.setOwner(
                objects(spec, driver.getSpec().getServiceAccountName(), NamespaceFit.PLAIN)
                        .prerequisites(),
                driver);
    }

    /** Throws what the driver is told when it asks for an executor, which Spark only logs. */
    void dryRunExecutor(AttemptSpec spec, Pod driver) {
        creator.dryRun(objects(spec, driver.getSpec().getServiceAccountName(), fitter.fit(spec))
                .executor());
    }

    private String serviceAccount(Task task) {
        String ofDriver = task.requireSpark().driver().serviceAccount();
        return rights.account(ofDriver != null ? ofDriver : task.serviceAccount());
    }

    private SparkObjects objects(AttemptSpec spec, String serviceAccount, NamespaceFit fit) {
        return new SparkObjects(new PodFactory(creator.labels(), spec, true, fit), serviceAccount);
    }
}
