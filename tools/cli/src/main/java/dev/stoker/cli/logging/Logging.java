package dev.stoker.cli.logging;

import java.util.ArrayList;
import java.util.List;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.slf4j.bridge.SLF4JBridgeHandler;

/**
 * Chooses the process's log settings. This loads no class of Logback, which starts only when something first asks for a
 * logger, so a command that logs nothing does not wait for it.
 */
public final class Logging {
    /** java.util.logging holds its loggers weakly, and would forget the level of one that nothing else refers to. */
    private static final List<Logger> JDK_LOGGERS = new ArrayList<>();

    private static volatile LogSettings settings = LogSettings.of(System.getenv(), false);

    private Logging() {}

    /** Call it once, before anything logs. */
    public static void configure(boolean worker) {
        settings = LogSettings.of(System.getenv(), worker);
        bridgeJdkLogging();
    }

    static LogSettings settings() {
        return settings;
    }

    /** gRPC and OpenTelemetry log through the JDK. It gets the same levels, so that it builds no record only to drop it. */
    private static void bridgeJdkLogging() {
        // With a configuration class that does nothing, the JDK reads no file and adds no handler of its own.
        System.setProperty("java.util.logging.config.class", Object.class.getName());
        SLF4JBridgeHandler.install();
        settings.thresholds().forEach((name, threshold) -> {
            Logger logger = Logger.getLogger(name);
            logger.setLevel(
                    switch (threshold) {
                        case DEBUG -> Level.FINE;
                        case INFO -> Level.INFO;
                        case WARN -> Level.WARNING;
                        case ERROR -> Level.SEVERE;
                        case OFF -> Level.OFF;
                    });
            JDK_LOGGERS.add(logger);
        });
    }
}
