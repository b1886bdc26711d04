package dev.stoker.agent;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkContext;
import org.apache.spark.TaskContext;
import org.apache.spark.api.plugin.DriverPlugin;
import org.apache.spark.api.plugin.ExecutorPlugin;
import org.apache.spark.api.plugin.PluginContext;
import org.apache.spark.api.plugin.SparkPlugin;

/** The Spark plug-in that connects each executor's {@link WriteGuard} to the driver, and places the warehouse. */
public final class SharedDisks implements SparkPlugin {
    /** The setting with which a step says that it means to write to its pods' own disks. */
    public static final String ALLOW = "spark.stoker.allowUnsharedWrites";

    private static final String EXECUTOR_OPTIONS = "spark.executor.defaultJavaOptions";
    private static final String SEES = "sees";
    private static final String WARNS = "warns";
    private static final String REFUSED = "refused";
    private static final int VISIBILITY_CHECKS = 10;

    /** By job group, the last refusal. It is printed again at the end, where Spark's stack traces cannot bury it. */
    private static final Map<String, String> REFUSALS = new ConcurrentHashMap<>();

    static Optional<String> takeRefusal(String group) {
        return Optional.ofNullable(REFUSALS.remove(group));
    }

    @Override
    public DriverPlugin driverPlugin() {
        return new DriverSide();
    }

    @Override
    public ExecutorPlugin executorPlugin() {
        return new ExecutorPlugin() {
            @Override
            public void init(PluginContext context, Map<String, String> extra) {
                if (!context.conf().getBoolean(ALLOW, false)) {
                    new WriteGuard(new RemoteDriver(context), System.getenv("STOKER_WORKSPACE")).install();
                }
            }
        };
    }

    private static final class DriverSide implements DriverPlugin {
        @Override
        public Map<String, String> init(SparkContext spark, PluginContext context) {
            // Added this late, the agent is there even if the job's code has set the executors' options.
            SparkConf conf = spark.conf();
            String agent = "-javaagent:" + conf.get(DriverAgent.JAR) + "=" + DriverAgent.IN_EXECUTOR;
            conf.set(
                    EXECUTOR_OPTIONS,
                    agent + " " + conf.get(EXECUTOR_OPTIONS, "").replace(agent, ""));
            Warehouse.place(spark);
            Runtime.getRuntime()
                    .addShutdownHook(new Thread(() -> REFUSALS.keySet().stream()
                            .flatMap(group -> takeRefusal(group).stream())
                            .distinct()
                            .forEach(System.err::println)));
            return Map.of();
        }

        @Override
        public Object receive(Object message) {
            String[] parts = (String[]) message;
            if (parts[0].equals(SEES)) {
                return Files.exists(Path.of(parts[1]));
            } else if (parts[0].equals(WARNS)) {
                System.err.println("warning: " + parts[1]);
            } else {
                REFUSALS.put(parts[2], "error: " + parts[1]);
            }
            return true;
        }
    }

    private static final class RemoteDriver implements WriteGuard.Driver {
        private final PluginContext context;

        RemoteDriver(PluginContext context) {
            this.context = context;
        }

        /** A network file system may take a moment to show a new file. */
        @Override
        public boolean canSee(Path file) throws IOException {
            for (int check = 0; check < VISIBILITY_CHECKS; check++) {
                if (ask(SEES, file.toString())) {
                    return true;
                }
                LockSupport.parkNanos(100_000_000);
            }
            return false;
        }

        @Override
        public void report(boolean refused, String message) throws IOException {
            TaskContext task = TaskContext.get();
            String group = task == null ? null : task.getLocalProperty("spark.jobGroup.id");
            ask(refused ? REFUSED : WARNS, message, requireNonNullElse(group, ""));
        }

        private boolean ask(String... parts) throws IOException {
            try {
                return (Boolean) context.ask(parts);
            } catch (Exception e) {
                throw new IOException("the driver could not be asked whether a folder is shared", e);
            }
        }
    }
}
