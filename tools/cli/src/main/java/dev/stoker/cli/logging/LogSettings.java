package dev.stoker.cli.logging;

import java.util.Map;

/**
 * What is logged, and how. A worker says what it does, and other commands say only what goes wrong.
 *
 * @param debug whether {@code STOKER_DEBUG} is set
 * @param json whether {@code STOKER_LOG_FORMAT} asks for one JSON object on each line
 */
record LogSettings(boolean worker, boolean debug, boolean json) {
    /** The lowest level that is logged. The names are Logback's. */
    enum Threshold {
        DEBUG,
        INFO,
        WARN,
        ERROR,
        OFF
    }

    static LogSettings of(Map<String, String> env, boolean worker) {
        return new LogSettings(
                worker, env.containsKey("STOKER_DEBUG"), "json".equalsIgnoreCase(env.get("STOKER_LOG_FORMAT")));
    }

    boolean showsTime() {
        return worker || debug;
    }

    /** By the name of a logger, where the empty name is the root's. */
    Map<String, Threshold> thresholds() {
        Threshold libraries = Threshold.OFF;
        Threshold stoker = Threshold.WARN;
        if (debug) {
            libraries = Threshold.INFO;
            stoker = Threshold.DEBUG;
        } else if (worker) {
            libraries = Threshold.ERROR;
            stoker = Threshold.INFO;
        }
        Threshold telemetry = worker || debug ? Threshold.WARN : Threshold.OFF;
        return Map.of("", libraries, "dev.stoker", stoker, "io.opentelemetry", telemetry, "io.grpc", Threshold.OFF);
    }
}
