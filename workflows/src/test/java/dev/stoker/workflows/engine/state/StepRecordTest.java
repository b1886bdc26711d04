package dev.stoker.workflows.engine.state;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.run.RetryCounts;
import java.util.Map;
import org.junit.jupiter.api.Test;

class StepRecordTest {
    /** Every field that version 0.1 stores, in its order. */
    private static final String STORED = """
            {"phase":"Running","cause":"ExitCode","message":"m","outputs":{"a":"1"},"lastLines":["l"],"cached":true,\
            "cacheRefused":true,"startedAt":"2026-01-01T00:00:01.000Z","endedAt":"2026-01-01T00:00:02.000Z",\
            "due":"2026-01-01T00:00:03.000Z","stop":%s,"blockedBy":"b",\
            "attempts":[{"number":3,"phase":"Running","startedAt":"2026-01-01T00:00:01.000Z"}],\
            "unsent":true,"lastTry":true,"spent":%s,"pool":"p","placement":%s,"items":[1,2.5,"x"],"item":"hash",\
            "params":{"n":1},"timeout":"PT1M","result":%s,"decision":{"reject":true},"outdated":"ADDED",\
            "filesLost":true}""".formatted(
                    Json.write(Outcome.cancelled("stopped")),
                    Json.write(new RetryCounts(1, 2, Map.of())),
                    "{\"cluster\":{\"step\":\"cluster:c\",\"number\":1}}",
                    Json.write(Outcome.succeeded(Map.of())));

    @Test
    void everyStoredFieldSurvivesUnderItsName() {
        assertThat(Json.write(Json.read(STORED, StepRecord.class))).isEqualTo(STORED);
    }

    @Test
    void aNewRecordStoresNothing() {
        assertThat(Json.write(new StepRecord())).isEqualTo("{}");
    }

    @Test
    void aFanOutOverNothingDiffersFromOneThatHasNotBegun() {
        String stored = "{\"items\":[],\"params\":{}}";

        assertThat(Json.write(Json.read(stored, StepRecord.class))).isEqualTo(stored);
        assertThat(Json.read("{}", StepRecord.class).fanOut().items()).isNull();
    }

    @Test
    void aResetKeepsPastAttemptsAndRemembersToBypassTheCache() {
        StepRecord record = Json.read(STORED.replace("\"cacheRefused\":true,", ""), StepRecord.class);

        record.reset();

        assertThat(record.phase()).isEqualTo(Phase.Pending);
        assertThat(record.timer()).isNull();
        assertThat(record.attempts().list()).hasSize(1);
        assertThat(record.attempts().retryCounts()).isEqualTo(RetryCounts.NONE);
        assertThat(record.marks().bypassesCache()).isTrue();
    }
}
