package dev.stoker.e2e.rig;

import java.time.Instant;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Limits how many tests run at once. JUnit's own limit does not hold, since its pool grows whenever a test waits for a future.
 * The times in JUnit's reports include the wait for a turn, so each test's own start and end are printed.
 */
public final class Turns implements BeforeEachCallback, AfterEachCallback {
    private static final Semaphore WITH_SPARK = new Semaphore(2, true);
    private static final Semaphore WITHOUT_SPARK = new Semaphore(4, true);

    private static Semaphore turnsFor(ExtensionContext test) {
        boolean startsSpark = test.getRequiredTestMethod().isAnnotationPresent(StartsSpark.class)
                || test.getRequiredTestClass().isAnnotationPresent(StartsSpark.class);
        return startsSpark ? WITH_SPARK : WITHOUT_SPARK;
    }

    @Override
    public void beforeEach(ExtensionContext test) {
        turnsFor(test).acquireUninterruptibly();
        test.getStore(ExtensionContext.Namespace.GLOBAL).put(Turns.class, Instant.now());
    }

    @Override
    public void afterEach(ExtensionContext test) {
        turnsFor(test).release();
        System.out.printf(
                "ran from %tT to %tT: %s.%s%n",
                test.getStore(ExtensionContext.Namespace.GLOBAL)
                        .get(Turns.class, Instant.class)
                        .toEpochMilli(),
                Instant.now().toEpochMilli(),
                test.getRequiredTestClass().getSimpleName(),
                test.getRequiredTestMethod().getName());
    }
}
