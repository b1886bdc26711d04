package dev.stoker.activities.temporal;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.model.Task;
import dev.stoker.fixtures.Specs;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import java.util.List;
import java.util.Map;

/** Attempts that may use the cache, and that may be in the pool {@code db}. */
final class TestAttempts {
    private static final Task PLAIN = Specs.of("{image: i, script: x}").task();

    private TestAttempts() {}

    static AttemptRef ref(String run, String step) {
        return new AttemptRef(new RunRef(run, "key", "p", "kubernetes", "jobs"), step, 1);
    }

    static AttemptSpec plain() {
        return spec(ref("r", "a"), PLAIN, null);
    }

    static AttemptSpec with(String fields) {
        return spec(
                ref("r", "a"), Specs.of("{image: i, script: x, " + fields + "}").task(), null);
    }

    static AttemptSpec inPool(AttemptRef ref, int size) {
        ObjectNode fields = Json.mapper().valueToTree(PLAIN);
        return spec(ref, Json.mapper().convertValue(fields.put("pool", "db"), Task.class), size);
    }

    static Removal removal(AttemptSpec spec) {
        return new Removal(spec.ref(), null, spec.task().pool(), spec.poolSize(), null, null, null);
    }

    private static AttemptSpec spec(AttemptRef ref, Task task, Integer poolSize) {
        return new AttemptSpec(
                ref, task, Map.of(), Map.of(), "", null, List.of(), poolSize, false, true, null, null, null);
    }
}
