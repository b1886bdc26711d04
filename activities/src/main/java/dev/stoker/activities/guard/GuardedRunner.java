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

/** Enforces a runner's contract: a null, an Error or a plain bug in it reaches the worker as {@link Refused}. */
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
    public @Nullable String namespace(@Nullable String requested) {
        return guard("namespace", () -> Optional.ofNullable(runner.namespace(requested)))
                .orElse(null);
    }

    @Override
    public String location() {
        return guard("location", runner::location);
    }

    @Override
    public String workspacePath(RunRef run) {
        return guard("workspacePath", () -> runner.workspacePath(run));
    }

    /** Throws only {@link Refused} and {@link Unavailable}, so that a rerun waits out an outage of its cluster. */
    @Override
    public boolean hasWorkspace(RunRef run) {
        try {
            return guard("hasWorkspace", () -> runner.hasWorkspace(run));
        } catch (Refused | Unavailable e) {
            throw e;
        } catch (RuntimeException e) {
            throw new Unavailable("its workspace cannot be looked up: " + Texts.reason(e), e);
        }
    }

    @Override
    public boolean passesArtifacts() {
        return guard("passesArtifacts", runner::passesArtifacts);
    }

    /** Throws only {@link Refused} and {@link Unavailable}. The call must return at once, so any other exception is a bug in the runner. */
    @Override
    public Watch run(AttemptSpec spec, Observer observer) {
        try {
            if (spec.usesArtifacts() && !passesArtifacts()) {
                throw new Refused("the runner " + name
                        + " cannot pass artifacts, so its steps can have neither 'artifacts' nor 'inputs'");
            }
            return guard("run", () -> runner.run(spec, observer));
        } catch (Refused | Unavailable e) {
            throw e;
        } catch (Exception e) {
            throw broken("run", e);
        }
    }

    @Override
    public boolean hasEnded(AttemptRef attempt) {
        return guard("hasEnded", () -> runner.hasEnded(attempt));
    }

    @Override
    public CompletableFuture<Void> remove(Removal removal) {
        return guardAsync("remove", () -> runner.remove(removal));
    }

    @Override
    public CompletableFuture<Void> close(RunRef run, @Nullable Instant keepWorkspaceUntil) {
        return guardAsync("close", () -> runner.close(run, keepWorkspaceUntil));
    }

    @Override
    public String secret(RunRef run, String secret, String key) {
        return guard("secret", () -> runner.secret(run, secret, key));
    }

    @Override
    public List<Leftover> leftovers() {
        return guard(
                "leftovers",
                () -> runner.leftovers().stream()
                        .map(leftover -> new Leftover(
                                leftover.run(),
                                leftover.what(),
                                leftover.keepUntil(),
                                () -> guardAsync(
                                        "removal", () -> leftover.removal().get())))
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

    private <T> T guard(String method, Supplier<@Nullable T> call) {
        T result;
        try {
            result = call.get();
        } catch (RuntimeException | Error e) {
            if (Failures.isBug(e)) {
                throw broken(method, e);
            }
            throw e;
        }
        if (result == null) {
            throw new Refused("the runner " + name + " is broken: its " + method + " returned null");
        }
        return result;
    }

    private CompletableFuture<Void> guardAsync(String method, Supplier<@Nullable CompletableFuture<Void>> call) {
        try {
            return guard(method, call);
        } catch (Exception e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    private Refused broken(String method, Throwable failure) {
        LOG.error("the runner {} failed in {}", name, method, failure);
        return new Refused("the runner " + name + " is broken: its " + method + " threw " + Failures.reason(failure));
    }
}
