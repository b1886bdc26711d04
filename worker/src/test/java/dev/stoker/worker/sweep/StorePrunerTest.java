package dev.stoker.worker.sweep;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class StorePrunerTest {
    @Test
    void itPrunesAtTheStartAndHourlyThoughOneKindOfFileFails() {
        Instant now = Instant.parse("2026-03-01T00:00:00Z");
        List<Instant> prunings = new ArrayList<>();
        List<StorePruner.Target> targets = List.of(
                new StorePruner.Target("broken", time -> {
                    throw new IOException("unreadable");
                }),
                new StorePruner.Target("logs", prunings::add));
        ManualScheduler scheduler = new ManualScheduler();

        try (StorePruner pruner = new StorePruner(targets, Clock.fixed(now, ZoneOffset.UTC), scheduler)) {
            pruner.start();
            scheduler.advance(Duration.ofMinutes(59));
            assertThat(prunings).containsExactly(now);

            scheduler.advance(Duration.ofMinutes(1));
            assertThat(prunings).hasSize(2);
        }
    }
}
