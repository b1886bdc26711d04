package dev.stoker.workflows;

import dev.stoker.definitions.BadValue;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.api.RequestRefused;
import dev.stoker.workflows.api.RequestRefused.Reason;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.Engine;
import dev.stoker.workflows.engine.RequestChecks;
import io.temporal.common.converter.RawValue;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The arguments of an update, once they have been read. */
sealed interface UpdateRequest {
    @Nullable
    String id();

    /** The step that the caller named. */
    @Nullable
    String step();

    /** Makes the checks that need only a status, or throws {@link RequestRefused}. */
    void check(RunStatus run);

    /** Makes every check and changes nothing. Returns the step that it would act on, or throws {@link RequestRefused}. */
    @Nullable
    String check(Engine engine);

    void apply(Engine engine);

    static UpdateRequest approval(@Nullable RawValue decision, @Nullable RawValue requestId) {
        return read(() -> new OfApproval(Signals.decision(decision), Signals.requestId(requestId)));
    }

    static UpdateRequest rerun(@Nullable RawValue rerun, @Nullable RawValue requestId) {
        return read(() -> new OfRerun(Signals.rerun(rerun), Signals.requestId(requestId)));
    }

    static UpdateRequest mark(@Nullable RawValue mark, @Nullable RawValue requestId) {
        return read(() -> new OfRerun(Signals.mark(mark), Signals.requestId(requestId)));
    }

    private static UpdateRequest read(Supplier<UpdateRequest> reader) {
        try {
            return reader.get();
        } catch (BadValue e) {
            throw new RequestRefused(Reason.INVALID, e.explained());
        }
    }

    record OfApproval(Decision decision, @Nullable String id) implements UpdateRequest {
        @Override
        public @Nullable String step() {
            return decision.step();
        }

        @Override
        public void check(RunStatus run) {
            RequestChecks.approval(run, decision);
        }

        @Override
        public String check(Engine engine) {
            return RequestChecks.approval(engine.status(), decision);
        }

        @Override
        public void apply(Engine engine) {
            engine.decide(decision);
        }
    }

    record OfRerun(Rerun rerun, @Nullable String id) implements UpdateRequest {
        @Override
        public @Nullable String step() {
            return rerun.step();
        }

        @Override
        public void check(RunStatus run) {
            RequestChecks.rerun(run, rerun);
        }

        @Override
        public @Nullable String check(Engine engine) {
            engine.checkRerun(rerun);
            return rerun.step();
        }

        @Override
        public void apply(Engine engine) {
            engine.requestRerun(rerun);
        }
    }
}
