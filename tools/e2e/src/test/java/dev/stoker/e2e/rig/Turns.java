package dev.stoker.e2e.rig;

import java.lang.reflect.Method;
import java.time.Instant;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.TestInstanceFactoryContext;
import org.junit.jupiter.api.extension.TestInstancePreConstructCallback;

/**
 * Limits how many tests run at once. JUnit's own limit does not hold, since its pool grows whenever a test waits for a future.
 * A turn begins before the test's instance is made, so that the servers in its fields do not run while it waits.
 * The times in JUnit's reports may include the wait for a turn, so each test's own start and end are printed.
 */
public final class Turns implements TestInstancePreConstructCallback {
    private static final Semaphore WITH_SPARK = new Semaphore(3, true);
    private static final Semaphore WITHOUT_SPARK = new Semaphore(4, true);

    /** JUnit closes it with the test's context, however the test ends. */
    private record Turn(Semaphore turns, String test, long startedAt) implements AutoCloseable {
        @Override
        public void close() {
            // Spark's tests all queue at the start, so once none waits, the others may have their share of the
            // processor.
            if (turns.equals(WITH_SPARK) && !WITH_SPARK.hasQueuedThreads()) {
                WITHOUT_SPARK.release();
            }
            turns.release();
            System.out.printf(
                    "ran from %tT to %tT: %s%n", startedAt, Instant.now().toEpochMilli(), test);
        }
    }

    @Override
    public ExtensionContextScope getTestInstantiationExtensionContextScope(ExtensionContext root) {
        return ExtensionContextScope.TEST_METHOD;
    }

    @Override
    public void preConstructTestInstance(TestInstanceFactoryContext instance, ExtensionContext test) {
        // An instance that serves a whole class is made for no one test, and a nested test has its outer instance's
        // turn.
        if (test.getTestMethod().isEmpty() || instance.getOuterInstance().isPresent()) {
            return;
        }
        Method method = test.getRequiredTestMethod();
        Class<?> suite = test.getRequiredTestClass();
        boolean startsSpark =
                method.isAnnotationPresent(StartsSpark.class) || suite.isAnnotationPresent(StartsSpark.class);
        Semaphore turns = startsSpark ? WITH_SPARK : WITHOUT_SPARK;
        if (suite.isAnnotationPresent(OwnTurn.class)) {
            turns = new Semaphore(1);
        }
        turns.acquireUninterruptibly();
        String name = suite.getSimpleName() + "." + method.getName();
        test.getStore(ExtensionContext.Namespace.GLOBAL)
                .put(Turn.class, new Turn(turns, name, Instant.now().toEpochMilli()));
    }
}
