package dev.stoker.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.cli.context.Exit;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DateInPlaceOfIdTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "status p",
                "logs p",
                "cancel p",
                "approve p",
                "mark p a skipped",
                "rerun p",
                "pause p",
                "resume p",
                "usage p",
                "report p",
                "history p",
                "ui p a"
            })
    void eachCommandThatTakesAnIdLooksUpADate(String command, @TempDir Path folder) {
        Cli.Result result = new Cli(folder).stoker((command + " --date 2026-03-09").split(" "));

        assertThat(result.err()).contains("needs a Temporal server");
        assertThat(result.code()).isEqualTo(Exit.USAGE);
    }
}
