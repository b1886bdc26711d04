package dev.stoker.cli.logging;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxy;
import ch.qos.logback.core.LayoutBase;
import com.google.common.base.Throwables;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import org.jspecify.annotations.Nullable;

/** Formats an event as JSON or as text. Messages quote what pods print, so text has its control characters replaced. */
final class LineLayout extends LayoutBase<ILoggingEvent> {
    record Line(
            Instant time,
            String level,
            String logger,
            String message,
            @Nullable String stack) {}

    private final LogSettings settings;

    LineLayout(LogSettings settings) {
        this.settings = settings;
    }

    @Override
    public String doLayout(ILoggingEvent event) {
        String stack = null;
        if (event.getThrowableProxy() instanceof ThrowableProxy thrown) {
            stack = Throwables.getStackTraceAsString(thrown.getThrowable()).stripTrailing();
        }
        Line line = new Line(
                event.getInstant(),
                event.getLevel().toString(),
                event.getLoggerName(),
                event.getFormattedMessage(),
                stack);
        return (settings.json() ? Json.write(line) : text(line)) + "\n";
    }

    private String text(Line line) {
        StringBuilder text = new StringBuilder();
        if (settings.showsTime()) {
            text.append(line.time().truncatedTo(ChronoUnit.MILLIS)).append(' ');
        }
        String simpleName = line.logger().substring(line.logger().lastIndexOf('.') + 1);
        text.append(line.level()).append(' ').append(simpleName).append(" - ").append(line.message());
        if (line.stack() != null) {
            text.append('\n').append(line.stack());
        }
        return Texts.printable(text.toString());
    }
}
