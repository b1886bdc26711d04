package dev.stoker.workflows.state;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A wait that only a worker can look at, with its expressions filled in. Which fields are set tells its kind: {@code pipeline}
 * with {@code dates} or {@code time}, {@code previous}, {@code event} with {@code match}, or {@code file} with {@code every}.
 *
 * @param step the step's full name
 */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record WaitSpec(
        String step,
        @Nullable String pipeline,
        List<LocalDate> dates,
        @Nullable Instant time,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean previous,
        @Nullable String event,
        Map<String, String> match,
        @Nullable String file,
        @Nullable Duration every) {
    public static WaitSpec ofDays(String step, String pipeline, List<LocalDate> dates) {
        return new WaitSpec(step, pipeline, dates, null, false, null, Map.of(), null, null);
    }

    public static WaitSpec ofTime(String step, String pipeline, Instant time) {
        return new WaitSpec(step, pipeline, List.of(), time, false, null, Map.of(), null, null);
    }

    public static WaitSpec ofPrevious(String step) {
        return new WaitSpec(step, null, List.of(), null, true, null, Map.of(), null, null);
    }

    public static WaitSpec ofEvent(String step, String event, Map<String, String> match) {
        return new WaitSpec(step, null, List.of(), null, false, event, match, null, null);
    }

    public static WaitSpec ofFile(String step, String file, Duration every) {
        return new WaitSpec(step, null, List.of(), null, false, null, Map.of(), file, every);
    }
}
