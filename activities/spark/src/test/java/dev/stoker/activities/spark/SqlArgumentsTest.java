package dev.stoker.activities.spark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.model.PipelineFile;
import dev.stoker.fixtures.OutputSpecs;
import java.util.List;
import org.junit.jupiter.api.Test;

class SqlArgumentsTest {
    @Test
    void readingOutputsAsAWholeAsksForNoColumn() {
        List<String> wanted = List.of("total", PipelineFile.ALL_OUTPUTS);
        assertThat(SparkCommand.sqlArguments(OutputSpecs.of("{spark: {sql: select 1}}", 1, wanted, List.of("total"))))
                .containsExactly("total");
    }
}
