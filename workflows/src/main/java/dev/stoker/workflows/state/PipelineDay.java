package dev.stoker.workflows.state;

import java.time.LocalDate;

/** One day of one pipeline. */
public record PipelineDay(String pipeline, LocalDate date) {
    @Override
    public String toString() {
        return pipeline + " for " + date;
    }
}
