package dev.stoker.definitions;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Role;
import org.junit.jupiter.api.Test;

/** Run histories hold these JSON names, which differ from the names in Java. */
class StoredNamesTest {
    @Test
    void theRoleThatRanOutOfMemoryIsStoredAsStarved() {
        Outcome outcome = Outcome.failed(Cause.OutOfMemory, "killed").withOutOfMemoryRole(Role.DRIVER);
        String json = "{\"phase\":\"Failed\",\"cause\":\"OutOfMemory\",\"message\":\"killed\",\"starved\":\"driver\"}";

        assertThat(Json.write(outcome)).isEqualTo(json);
        assertThat(Json.read(json, Outcome.class)).isEqualTo(outcome);
    }

    @Test
    void pipelineFilesAreStoredAsUnits() {
        String json =
                Json.write(Pipelines.load("name: p\nsteps: {a: {script: x}}").definition());

        assertThat(json).startsWith("{\"units\":{\"\":{\"pipeline\":");
        assertThat(Json.read(json, Definition.class).pipeline().name()).isEqualTo("p");
    }
}
