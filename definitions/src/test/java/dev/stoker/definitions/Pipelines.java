package dev.stoker.definitions;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.expression.Variables;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.load.Loader;
import dev.stoker.definitions.load.Request;
import dev.stoker.definitions.load.Sources;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.TaskBinder;
import dev.stoker.definitions.yaml.Decoding;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Loads definitions from text, for tests. */
public final class Pipelines {
    private Pipelines() {}

    public static Loaded load(String yaml) {
        return load(yaml.getBytes(UTF_8), null, Map.of());
    }

    public static Loaded load(byte[] bytes, String profile, Map<String, String> files) {
        Problems problems = new Problems();
        Map<String, byte[]> contents = new HashMap<>();
        files.forEach((path, text) -> contents.put(path, text.getBytes(UTF_8)));
        return Loader.load(
                new Request("p.yaml", Decoding.decode("p.yaml", bytes, problems), Sources.of(contents), profile, null),
                problems);
    }

    public static List<Problem> problems(String yaml) {
        try {
            return load(yaml).warnings();
        } catch (InvalidDefinition e) {
            return e.problems();
        }
    }

    public static Task task(Loaded loaded, String step) {
        Variables variables = RunFacts.SAMPLE.with(loaded.params(Map.of(), RunFacts.SAMPLE));
        return new TaskBinder(loaded.definition())
                .fill(loaded.definition().pipeline().allSteps().get(step), variables);
    }

    /** The task of a step with these fields. */
    public static Task task(String fields) {
        return task(load("name: p\nsteps:\n  a: " + fields), "a");
    }
}
