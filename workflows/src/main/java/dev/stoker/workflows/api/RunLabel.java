package dev.stoker.workflows.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.Values;
import java.time.Instant;
import java.time.LocalDate;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a list shows of a run besides its name and phase. It is small, so that a list need not read whole runs.
 *
 * @param shortened whether a long parameter was cut, or some were left out
 */
public record RunLabel(
        @Nullable LocalDate date,
        @Nullable Instant time,
        @Nullable String version,
        Map<String, Object> params,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean shortened) {
    /** The workflow's memo that holds this. */
    public static final String MEMO = "stokerLabel";

    private static final int MAX_VALUE_LENGTH = 200;
    private static final int MAX_LENGTH = 2_000;

    public static RunLabel of(RunStatus run) {
        return of(run.date(), run.time(), run.version(), run.params());
    }

    public static RunLabel of(
            @Nullable LocalDate date, @Nullable Instant time, @Nullable String version, Map<String, Object> params) {
        Map<String, Object> shown = new LinkedHashMap<>();
        boolean shortened = false;
        int length = 0;
        for (Map.Entry<String, Object> param : params.entrySet()) {
            String whole = Values.text(Values.normalize(param.getValue()));
            String text = Texts.cut(whole, MAX_VALUE_LENGTH);
            length += param.getKey().length() + text.length();
            if (length > MAX_LENGTH) {
                return new RunLabel(date, time, version, shown, true);
            }
            shortened |= !text.equals(whole);
            shown.put(param.getKey(), text.equals(whole) ? param.getValue() : text);
        }
        return new RunLabel(date, time, version, shown, shortened);
    }
}
