package dev.stoker.runners.kit;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

/** A plug-in that was compiled against the release must still link. */
class PluginApiTest {
    private final List<String> released;

    PluginApiTest() throws IOException {
        released = Files.readAllLines(Path.of("src/test/resources/released-api.txt"));
    }

    @Test
    void everyReleasedTypeKeepsItsPackageNameAndMembers() {
        Set<String> missing = new TreeSet<>(released);
        missing.removeAll(PluginApi.signatures());

        assertThat(released).contains("activities.store.Store", "workflows.state.AttemptSpec");
        assertThat(missing).isEmpty();
    }

    @Test
    void noReleasedTypeGainsAMethodThatPlugInsWouldHaveToImplement() {
        assertThat(PluginApi.signatures())
                .filteredOn(signature -> signature.contains("abstract "))
                .filteredOn(signature -> released.contains(signature.substring(0, signature.indexOf(':'))))
                .isNotEmpty()
                .isSubsetOf(released);
    }
}
