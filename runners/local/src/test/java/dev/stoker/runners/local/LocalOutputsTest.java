package dev.stoker.runners.local;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.fixtures.OutputSpecs;
import dev.stoker.runners.kit.RecordingObserver;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LocalOutputsTest {
    @TempDir
    Path folder;

    private Outcome run(String fields, RecordingObserver observer) {
        try (LocalRunner runner =
                new LocalRunner(new Store(folder), () -> "test", Map.of("PATH", System.getenv("PATH")))) {
            var unused = runner.run(OutputSpecs.declared(fields, "v"), observer);
            return observer.awaitEnd();
        }
    }

    private Outcome script(String script) {
        return run("{script: " + Json.write("M=$STOKER_OUTPUT_MARK\n" + script) + "}", new RecordingObserver(false, 0));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "printf '\\r99%%' >&2; echo \"${M}v=ab$M\"",
                "printf 'working... '; printf %s \"${M}v=ab$M\"; echo done",
                "printf %s \"${M}v=a\"; printf '\\r50%%' >&2; echo warning >&2; echo \"b$M\"",
                "set -x; env; printf '%sv=%s%s' \"$M\" ab \"$M\""
            })
    void aPrintedOutputIsFoundAmongOtherText(String script) {
        assertThat(script(script).outputs()).isEqualTo(Map.of("v", "ab"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"printf 'v=caf\\351' > \"$STOKER_OUTPUT\"", "printf \"${M}v=caf\\351$M\\n\""})
    void aByteThatIsNotUtf8IsRefused(String script) {
        Outcome outcome = script(script);
        assertThat(outcome.cause()).isEqualTo(Cause.BadOutput);
        assertThat(outcome.message()).contains("'v'", "not UTF-8");
    }

    @ParameterizedTest
    @ValueSource(strings = {"rm \"$STOKER_OUTPUT\"", "rm \"$STOKER_OUTPUT\"; mkfifo \"$STOKER_OUTPUT\""})
    void aStepThatRemovesItsOutputsFileIsToldSo(String script) {
        Outcome outcome = script(script);
        assertThat(outcome.cause()).isEqualTo(Cause.BadOutput);
        assertThat(outcome.message()).contains("removed the file $STOKER_OUTPUT");
    }

    @Test
    void passingTroubleIsWaitedOut() {
        RecordingObserver observer = new RecordingObserver(false, 1);
        assertThat(run("{script: 'true', files: [data.txt]}", observer).phase()).isEqualTo(Phase.Succeeded);
        assertThat(observer.waits).contains(RecordingObserver.DOWN);
    }
}
