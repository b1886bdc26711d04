package dev.stoker.activities.guard;

import dev.stoker.activities.Leftover;
import dev.stoker.activities.Observer;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.Watch;
import dev.stoker.activities.support.Failures;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Holds a runner to its interface: a null, an Error or a plain bug in it reaches the worker as {@link Refused}. */
public final class GuardedRunner implements Runner {
    private static final Logger LOG = LoggerFactory.getLogger(GuardedRunner.class);

    private final Runner runner;
    private final String name;

    private GuardedRunner(Runner runner) {
        this.runner = runner;
        this.name = runner.name();
    }

    public static Runner of(Runner runner) {
        return runner instanceof GuardedRunner ? runner : new GuardedRunner(runner);
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public @Nullable String namespace(@Nullable String asked) {
        return ask("namespace", () -> Optional.ofNullable(runner.namespace(asked)))
                .orElse(null);
    }

    @Override
    public String location() {
        return ask("location", runner::location);
    }

    @Override
    public String workspacePath(RunRef run) {
        return ask("workspacePath", () -> runner.workspacePath(run));
    }

    /** Throws only {@link Refused} and {@link Unavailable}, so that a rerun waits out an outage of its cluster. */
    @Override
    public boolean hasWorkspace(RunRef run) {
        try {
            return ask("hasWorkspace", () -> runner.hasWorkspace(run));
        } catch (Refused | Unavailable e) {
            throw e;
        } catch (RuntimeException e) {
            throw new Unavailable("its workspace cannot be looked up: " + Texts.reason(e), e);
        }
    }

    /** Throws only {@link Refused} and {@link Unavailable}: it is to return at once, so it has no other trouble to meet. */
    @Override
    public Watch run(AttemptSpec spec, Observer observer) {
        try {
            return ask("run", () -> runner.run(spec, observer));
        } catch (Refused | Unavailable e) {
            throw e;
        } catch (Exception e) {
            throw broken("run", e);
        }
    }

    @Override
    public boolean hasEnded(AttemptRef attempt) {
        return ask("hasEnded", () -> runner.hasEnded(attempt));
    }

    @Override
    public CompletableFuture<Void> remove(Removal removal) {
        return begin("remove", () -> runner.remove(removal));
    }

    @Override
    public CompletableFuture<Void> close(RunRef run, @Nullable Instant keepWorkspaceUntil) {
        return begin("close", () -> runner.close(run, keepWorkspaceUntil));
    }

    @Override
    public String secret(RunRef run, String secret, String key) {
        return ask("secret", () -> runner.secret(run, secret, key));
    }

    @Override
    public List<Leftover> leftovers() {
        return ask(
                "leftovers",
                () -> runner.leftovers().stream()
                        .map(left -> new Leftover(
                                left.run(),
                                left.what(),
                                left.keepUntil(),
                                () -> begin("removal", () -> left.removal().get())))
                        .toList());
    }

    @Override
    public void close() {
        try {
            runner.close();
        } catch (Exception | Error e) {
            LOG.warn("cannot close the runner {}: {}", name, Failures.reason(e));
        }
    }

    private <T> T ask(String method, Supplier<@Nullable T> call) {
        T answer;
        try {
            answer = call.get();
        } catch (RuntimeException | Error e) {
            if (Failures.isBug(e)) {
                throw broken(method, e);
            }
            throw e;
        }
        if (answer == null) {
            throw new Refused("the runner " + name + " is broken: its " + method + " returned null");
        }
        return answer;
    }

    private CompletableFuture<Void> begin(String method, Supplier<@Nullable CompletableFuture<Void>> call) {
        try {
            return ask(method, call);
        } catch (Exception e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    private Refused broken(String method, Throwable failure) {
        LOG.error("the runner {} failed in {}", name, method, failure);
        return new Refused("the runner " + name + " is broken: its " + method + " threw " + Failures.reason(failure));
    }
}
