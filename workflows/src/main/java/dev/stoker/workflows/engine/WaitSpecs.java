package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.model.Wait;
import dev.stoker.definitions.run.WaitValues;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.WaitSpec;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Works out what a wait is for, from its filled fields. Methods throw {@link BadValue}. */
final class WaitSpecs {
    private static final Duration DEFAULT_PERIOD = Duration.ofMinutes(1);
    private static final Duration LONGEST = Duration.ofDays(3650);

    private WaitSpecs() {}

    /** When a wait for a time ends. It is empty for the other kinds, which a worker must look at. */
    static Optional<Instant> end(Wait wait, RunFacts run, Instant now) {
        String until = wait.until();
        if (until == null) {
            return Optional.ofNullable(wait.duration()).map(now::plus);
        }
        Instant end = field("until", () -> WaitValues.until(until, run.date(), run.zone()));
        if (end.isAfter(now.plus(LONGEST))) {
            throw new BadValue("wait.until: " + Texts.quote(until) + " is further ahead than the limit of "
                    + LONGEST.toDays() + " days");
        }
        return Optional.of(end.isBefore(now) ? now : end.truncatedTo(ChronoUnit.MILLIS));
    }

    /** For any wait but one for a time. */
    static WaitSpec of(String step, Wait wait, RunFacts run) {
        String event = wait.event();
        String file = wait.file();
        if (wait.pipeline() != null) {
            return ofPipeline(step, wait.pipeline(), wait, run);
        } else if (event != null) {
            return WaitSpec.ofEvent(step, event, field("match", () -> Event.checked(event, wait.match())));
        } else if (file != null) {
            return WaitSpec.ofFile(
                    step,
                    field("file", () -> WaitValues.file(file)),
                    field("every", () -> WaitValues.every(requireNonNullElse(wait.every(), DEFAULT_PERIOD))));
        }
        return WaitSpec.ofPrevious(step);
    }

    private static WaitSpec ofPipeline(String step, String pipeline, Wait wait, RunFacts run) {
        String time = wait.time();
        Object dates = wait.dates();
        WaitSpec spec;
        if (time != null) {
            spec = WaitSpec.ofTime(step, pipeline, field("time", () -> WaitValues.time(time)));
        } else if (dates != null) {
            spec = WaitSpec.ofDays(step, pipeline, field("dates", () -> WaitValues.dates(dates)));
        } else {
            spec = WaitSpec.ofDays(step, pipeline, List.of(requireNonNullElse(wait.date(), run.date())));
        }
        if (pipeline.equals(run.pipeline())
                && (spec.dates().contains(run.date())
                        || run.time().truncatedTo(ChronoUnit.SECONDS).equals(spec.time()))) {
            throw new BadValue("the run would wait for its own success", "name another day or time");
        }
        return spec;
    }

    /** How a wait stands until the first look at it. */
    static String describe(WaitSpec spec) {
        if (spec.event() != null) {
            return "for the event " + spec.event()
                    + (spec.match().isEmpty()
                            ? ""
                            : " with "
                                    + spec.match().entrySet().stream()
                                            .map(Object::toString)
                                            .collect(Collectors.joining(", ")));
        } else if (spec.file() != null) {
            return "for " + spec.file();
        } else if (spec.previous()) {
            return "for the previous run";
        } else if (spec.time() != null) {
            return "for " + spec.pipeline() + " at " + spec.time();
        }
        List<LocalDate> dates = spec.dates();
        return "for " + spec.pipeline() + " for "
                + (dates.size() == 1 ? dates.get(0).toString() : dates.size() + " days from " + dates.get(0));
    }

    private static <T> T field(String name, Supplier<T> value) {
        try {
            return value.get();
        } catch (BadValue e) {
            throw e.at("wait." + name);
        }
    }
}
