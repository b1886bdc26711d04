package dev.stoker.cli.logging;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.Configurator;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.ConsoleAppender;
import ch.qos.logback.core.OutputStreamAppender;
import ch.qos.logback.core.encoder.LayoutWrappingEncoder;
import ch.qos.logback.core.spi.ContextAwareBase;

/** Sends logs to stderr. Logback finds this class as a service, and then neither searches for nor parses an XML file. */
public final class LogbackSetup extends ContextAwareBase implements Configurator {
    @Override
    public ExecutionStatus configure(LoggerContext loggers) {
        ConsoleAppender<ILoggingEvent> stderr = new ConsoleAppender<>();
        stderr.setTarget("System.err");
        apply(Logging.settings(), loggers, stderr);
        stderr.start();
        return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
    }

    /** The caller starts the appender afterwards. */
    static void apply(LogSettings settings, LoggerContext loggers, OutputStreamAppender<ILoggingEvent> appender) {
        LayoutWrappingEncoder<ILoggingEvent> encoder = new LayoutWrappingEncoder<>();
        encoder.setContext(loggers);
        encoder.setCharset(UTF_8);
        encoder.setLayout(new LineLayout(settings));
        encoder.start();
        appender.setContext(loggers);
        appender.setEncoder(encoder);

        Logger root = loggers.getLogger(Logger.ROOT_LOGGER_NAME);
        root.addAppender(appender);
        settings.thresholds().forEach((name, threshold) -> {
            Logger logger = name.isEmpty() ? root : loggers.getLogger(name);
            logger.setLevel(Level.valueOf(threshold.name()));
        });
    }
}
