package dev.stoker.runners.kubernetes.lifecycle;

import dev.stoker.definitions.run.Outcome;

/** The state that an attempt enters, and what is then done. The state holds even if the action fails. */
public record Transition(AttemptState next, AttemptDecision decision) {
    static Transition finish(AttemptState state, Outcome outcome) {
        return new Transition(state.in(Stage.DONE), new AttemptDecision.Finish(outcome));
    }
}
