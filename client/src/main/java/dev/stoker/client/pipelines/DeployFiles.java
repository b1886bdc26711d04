package dev.stoker.client.pipelines;

import dev.stoker.client.definition.DefinitionSource;
import dev.stoker.definitions.Problem;
import dev.stoker.workflows.api.RunOptions;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Files and folders to deploy together. Each setter changes this request and returns it. Parameters, profile, runner and
 * namespace are as in {@link DeployRequest}, but of several pipelines each gets only the parameters that it declares.
 */
public final class DeployFiles {
    final List<Path> paths;
    final Map<String, Object> params = new LinkedHashMap<>();

    @Nullable
    String profile;

    String on = RunOptions.KUBERNETES;

    @Nullable
    String namespace;

    boolean prune;
    Function<Path, DefinitionSource> reader = DefinitionSource::file;
    Consumer<Problem> warnings = warning -> {};
    Consumer<String> skips = skip -> {};

    private DeployFiles(List<Path> paths) {
        this.paths = List.copyOf(paths);
    }

    public static DeployFiles of(List<Path> paths) {
        return new DeployFiles(paths);
    }

    public DeployFiles params(Map<String, ?> values) {
        params.putAll(values);
        return this;
    }

    public DeployFiles profile(@Nullable String name) {
        profile = name;
        return this;
    }

    public DeployFiles on(String runner) {
        on = runner;
        return this;
    }

    public DeployFiles namespace(@Nullable String name) {
        namespace = name;
        return this;
    }

    /** Also undeploys every other pipeline with this runner, namespace and task queue. It needs a folder. */
    public DeployFiles prune(boolean wanted) {
        prune = wanted;
        return this;
    }

    /** In place of {@link DefinitionSource#file}. */
    public DeployFiles reader(Function<Path, DefinitionSource> source) {
        reader = source;
        return this;
    }

    /** Receives the warnings, even if the deploy is then refused. */
    public DeployFiles onWarning(Consumer<Problem> receiver) {
        warnings = receiver;
        return this;
    }

    /** Receives a sentence for each part of a folder that is not deployed. */
    public DeployFiles onSkip(Consumer<String> receiver) {
        skips = receiver;
        return this;
    }
}
