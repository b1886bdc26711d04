package dev.stoker.activities.spark;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.store.Store;
import dev.stoker.fixtures.Specs;
import dev.stoker.workflows.state.AttemptRef;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.zip.DeflaterInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RelayReaderTest {
    private static final String TIME = "2026-01-31T09:00:00.412803551Z ";
    private static final AttemptRef ATTEMPT = Specs.of("{script: x}").ref();
    private final List<String> log = new ArrayList<>();

    private static String piece(int offset, String text) throws IOException {
        byte[] packed = new DeflaterInputStream(new ByteArrayInputStream(text.getBytes(UTF_8))).readAllBytes();
        return "::stoker-spark::events " + offset + " " + Base64.getEncoder().encodeToString(packed);
    }

    private void feed(Store store, String... lines) throws IOException {
        RelayReader feed = new RelayReader(store, ATTEMPT, line -> log.add(new String(line, UTF_8)));
        for (String line : lines) {
            feed.accept((TIME + line).getBytes(UTF_8), TIME.length());
        }
    }

    @Test
    void repeatsDoNoHarmAndALossLeavesNoHole(@TempDir Path folder) throws IOException {
        Store store = new Store(folder);
        feed(
                store,
                piece(0, "abc"),
                "hello",
                piece(3, "def"),
                piece(0, "abc"),
                piece(9, "jkl"),
                "::stoker-spark::events 6 damaged");
        assertThat(store.events(ATTEMPT)).hasContent("abcdef");
        assertThat(log).containsExactly(TIME + "hello");
    }

    @Test
    void aLineThatOneLandsInIsPutTogetherAgain(@TempDir Path folder) throws IOException {
        Store store = new Store(folder);
        feed(store, "first half, ::stoker-spark::progress 2 1 45 200", "second half", "::stoker-spark:: is only text");
        assertThat(log).containsExactly(TIME + "first half, second half", TIME + "::stoker-spark:: is only text");
        assertThat(RelayReader.progress(store, ATTEMPT)).contains("2 stages done, 1 running: 45 of 200 tasks");
    }
}
