package dev.stoker.worker.telemetry;

import com.google.common.primitives.Ints;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import io.opentelemetry.api.common.AttributeKey;
import io.opentelemetry.sdk.OpenTelemetrySdk;
import io.opentelemetry.sdk.autoconfigure.AutoConfiguredOpenTelemetrySdk;
import io.opentelemetry.sdk.autoconfigure.spi.ConfigurationException;
import io.opentelemetry.sdk.resources.Resource;
import io.opentelemetry.sdk.trace.IdGenerator;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Builds the SDK from the standard variables. A signal is exported only if it has an endpoint or an exporter of its own. */
public final class OtelSetup {
    private static final String SERIES_LIMIT = "otel.java.metrics.cardinality.limit";
    private static final int DEFAULT_SERIES_LIMIT = 2000;

    private OtelSetup() {}

    /** Loading the SDK takes time, so it is left alone unless something is set. */
    public static boolean isEnabled(Map<String, String> env) {
        return !"true".equalsIgnoreCase(env.get("OTEL_SDK_DISABLED"))
                && env.keySet().stream()
                        .anyMatch(name -> name.matches("OTEL_(EXPORTER_OTLP_.*ENDPOINT|\\w+_EXPORTER)"));
    }

    static boolean exports(Map<String, String> env, String signal) {
        String exporter = env.get("OTEL_" + signal + "_EXPORTER");
        return exporter != null
                ? !exporter.equals("none")
                : env.containsKey("OTEL_EXPORTER_OTLP_ENDPOINT")
                        || env.containsKey("OTEL_EXPORTER_OTLP_" + signal + "_ENDPOINT");
    }

    /** The SDK merges a metric's series beyond a limit. That is raised by {@code zeroSeries}, so zeros displace no counts. */
    static OpenTelemetrySdk build(Map<String, String> env, IdGenerator ids, int zeroSeries) {
        Map<String, String> properties = new HashMap<>();
        env.forEach((name, value) -> {
            if (name.startsWith("OTEL_")) {
                properties.put(name.toLowerCase(Locale.ROOT).replace('_', '.'), value);
            }
        });
        for (String signal : List.of("TRACES", "METRICS", "LOGS")) {
            String key = signal.toLowerCase(Locale.ROOT);
            properties.putIfAbsent("otel." + key + ".exporter", exports(env, signal) ? "otlp" : "none");
            // Java's SDK and the specification have different defaults, so the port decides.
            String endpoint = env.getOrDefault(
                    "OTEL_EXPORTER_OTLP_" + signal + "_ENDPOINT", env.getOrDefault("OTEL_EXPORTER_OTLP_ENDPOINT", ""));
            properties.putIfAbsent(
                    "otel.exporter.otlp." + key + ".protocol",
                    env.getOrDefault(
                            "OTEL_EXPORTER_OTLP_PROTOCOL", endpoint.matches(".*:4317/?") ? "grpc" : "http/protobuf"));
        }
        // The spans of all of a run's steps are made together, as it closes.
        properties.putIfAbsent("otel.bsp.max.queue.size", String.valueOf(2 * Limits.RUN_STEPS));
        try {
            return AutoConfiguredOpenTelemetrySdk.builder()
                    .addPropertiesSupplier(() -> properties)
                    .addPropertiesCustomizer(config -> Map.of(
                            SERIES_LIMIT,
                            String.valueOf(Ints.saturatedCast(
                                    (long) config.getInt(SERIES_LIMIT, DEFAULT_SERIES_LIMIT) + zeroSeries))))
                    .addResourceCustomizer((resource, config) -> withServiceName(resource))
                    .addTracerProviderCustomizer((builder, config) -> builder.setIdGenerator(ids))
                    .disableShutdownHook()
                    .build()
                    .getOpenTelemetrySdk();
        } catch (ConfigurationException | UncheckedIOException e) {
            throw new BadValue("the OTEL_ variables: " + e.getMessage());
        }
    }

    private static Resource withServiceName(Resource resource) {
        String name = String.valueOf(resource.getAttribute(AttributeKey.stringKey("service.name")));
        return name.startsWith("unknown_service")
                ? resource.toBuilder().put("service.name", "stoker").build()
                : resource;
    }
}
