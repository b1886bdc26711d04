package dev.stoker.cli.logging;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.util.LogbackMDCAdapter;
import ch.qos.logback.core.OutputStreamAppender;
import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.definitions.Json;
import java.io.ByteArrayOutputStream;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.slf4j.LoggerFactory;

class LogbackSetupTest {
    private final ByteArrayOutputStream written = new ByteArrayOutputStream();

    private LoggerContext loggers(LogSettings settings) {
        LoggerContext loggers = new LoggerContext();
        loggers.setMDCAdapter(new LogbackMDCAdapter());
        OutputStreamAppender<ILoggingEvent> appender = new OutputStreamAppender<>();
        LogbackSetup.apply(settings, loggers, appender);
        appender.setOutputStream(written);
        appender.start();
        return loggers;
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            # worker, debug, Stoker, a library, OpenTelemetry
            false,    false, WARN,   OFF,       OFF
            true,     false, INFO,   ERROR,     WARN
            false,    true,  DEBUG,  INFO,      WARN
            true,     true,  DEBUG,  INFO,      WARN
            """)
    void levels(boolean worker, boolean debug, String stoker, String library, String telemetry) {
        LoggerContext loggers = loggers(new LogSettings(worker, debug, false));

        assertThat(loggers.getLogger("dev.stoker.worker.Sweeper").getEffectiveLevel())
                .hasToString(stoker);
        assertThat(loggers.getLogger("io.temporal.Poller").getEffectiveLevel()).hasToString(library);
        assertThat(loggers.getLogger("io.opentelemetry.Exporter").getEffectiveLevel())
                .hasToString(telemetry);
        assertThat(loggers.getLogger("io.grpc.Channel").getEffectiveLevel()).hasToString("OFF");
    }

    @Test
    void aCommandsLineHasNoTimeAndNoControlCharacters() {
        loggers(LogSettings.of(Map.of(), false)).getLogger("dev.stoker.a.Pods").warn("pod {} \033[2Jended", "é");

        assertThat(written.toString(UTF_8))
                .startsWith("WARN Pods - pod é ")
                .endsWith("ended\n")
                .doesNotContain("\033");
    }

    @Test
    void aWorkersLineHasItsTimeAndItsStack() {
        loggers(LogSettings.of(Map.of(), true))
                .getLogger("dev.stoker.a.Pods")
                .error("failed", new IllegalStateException("why"));

        assertThat(written.toString(UTF_8))
                .matches(
                        "(?s)[\\d-]{10}T[\\d:]{8}(\\.\\d{3})?Z ERROR Pods - failed\njava.lang.IllegalStateException: why\n.*\\)\n");
    }

    @Test
    void jsonIsOneObjectOnOneLine() {
        LogSettings settings = LogSettings.of(Map.of("STOKER_LOG_FORMAT", "JSON"), true);
        loggers(settings).getLogger("dev.stoker.a.Pods").info("two\nlines", new IllegalStateException("why"));

        assertThat(written.toString(UTF_8)).hasLineCount(1);
        JsonNode line = Json.read(written.toString(UTF_8), JsonNode.class);
        assertThat(line.fieldNames())
                .toIterable()
                .containsExactlyInAnyOrder("time", "level", "logger", "message", "stack");
        assertThat(line.get("logger").asText()).isEqualTo("dev.stoker.a.Pods");
        assertThat(line.get("message").asText()).isEqualTo("two\nlines");
    }

    @Test
    void logbackFindsTheSetUpByItself() {
        LoggerContext ofProcess = (LoggerContext) LoggerFactory.getILoggerFactory();

        assertThat(ofProcess.getLogger("io.grpc").getLevel()).hasToString("OFF");
    }
}
