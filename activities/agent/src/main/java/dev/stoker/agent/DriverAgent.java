package dev.stoker.agent;

import static java.util.Objects.requireNonNull;

import java.lang.instrument.Instrumentation;
import org.jspecify.annotations.Nullable;

/**
 * Ends the JVM when its main thread ends. Left alone, a thread pool that the job forgot keeps a driver running for
 * ever, even after an exception, and spark-submit has no setting against that before 4.1.
 */
public final class DriverAgent {
    /** The code that Spark's executors exit with when their heap runs out. */
    public static final int OUT_OF_MEMORY = 52;

    /** The setting that says where executors have this jar. */
    public static final String JAR = "spark.stoker.agentJar";

    /** The agent's argument in an executor, where it only watches writes. */
    static final String IN_EXECUTOR = "executor";

    private static final long SHUTDOWN_TIMEOUT_MILLIS = 90_000;

    private static volatile int exitCode;

    private DriverAgent() {}

    /** The JVM calls this on the main thread. */
    public static void premain(@Nullable String arguments, Instrumentation instrumentation) {
        if (IN_EXECUTOR.equals(arguments)) {
            WriteHook.install(instrumentation);
            return;
        }
        Thread main = Thread.currentThread();
        main.setUncaughtExceptionHandler((thread, failure) -> {
            exitCode = ranOutOfMemory(failure) ? OUT_OF_MEMORY : 1;
            requireNonNull(thread.getThreadGroup()).uncaughtException(thread, failure);
        });
        startDaemon(() -> {
            main.join();
            // A shutdown hook that hangs would keep the JVM running after System.exit.
            startDaemon(() -> {
                Thread.sleep(SHUTDOWN_TIMEOUT_MILLIS);
                Runtime.getRuntime().halt(exitCode);
            });
            System.exit(exitCode);
        });
    }

    private static boolean ranOutOfMemory(Throwable failure) {
        Throwable cause = failure;
        for (int depth = 0; cause != null && depth < 50; depth++, cause = cause.getCause()) {
            if (cause instanceof OutOfMemoryError) {
                return true;
            }
        }
        return false;
    }

    interface InterruptibleTask {
        void run() throws InterruptedException;
    }

    static void startDaemon(InterruptibleTask work) {
        Thread thread = new Thread(
                () -> {
                    try {
                        work.run();
                    } catch (InterruptedException e) {
                        Thread.currentThread().interrupt();
                    }
                },
                "stoker");
        thread.setDaemon(true);
        thread.start();
    }
}
