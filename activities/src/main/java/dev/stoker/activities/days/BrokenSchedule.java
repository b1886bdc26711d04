package dev.stoker.activities.days;

import dev.stoker.definitions.Texts;

/** A Schedule holds no pipeline that this worker can load, so trying again is of no use. */
final class BrokenSchedule extends RuntimeException {
    private static final long serialVersionUID = 1;

    BrokenSchedule(String pipeline, RuntimeException cause) {
        super("the schedule " + Texts.quote(pipeline) + " holds no valid pipeline: " + Texts.reason(cause));
    }
}
