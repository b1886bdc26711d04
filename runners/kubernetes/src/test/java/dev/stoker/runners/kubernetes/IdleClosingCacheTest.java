package dev.stoker.runners.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class IdleClosingCacheTest {
    private final List<String> events = new ArrayList<>();
    private final Set<String> busy = new HashSet<>();
    private Instant now = Instant.EPOCH;
    private final IdleClosingCache<String> sites = new IdleClosingCache<>(
            name -> {
                events.add("open " + name);
                return name;
            },
            busy::contains,
            name -> events.add("close " + name),
            () -> now);

    private void pass(int seconds) {
        now = now.plusSeconds(seconds);
        sites.closeIdle(Duration.ofSeconds(100));
    }

    @Test
    void whatIsIdleIsClosedAndOpenedAgainWhenAskedFor() {
        sites.get("a");
        pass(99);
        sites.get("a");
        pass(99);
        assertThat(sites.peek("a")).isPresent();
        pass(2);
        assertThat(sites.peek("a")).isEmpty();
        sites.get("a");
        assertThat(events).containsExactly("open a", "close a", "open a");
    }

    @Test
    void anAttemptOrACleanUpKeepsItOpenHoweverLongItTakes() {
        busy.add(sites.get("attempt"));
        CompletableFuture<Void> cleanUp = new CompletableFuture<>();
        CompletableFuture<Void> held = sites.during("clean-up", site -> cleanUp);
        pass(1_000);
        busy.clear();
        cleanUp.completeExceptionally(new IllegalStateException());
        pass(99);
        assertThat(held).isCompletedExceptionally();
        assertThat(events).containsExactly("open attempt", "open clean-up");
        pass(2);
        assertThat(events).contains("close attempt", "close clean-up");
    }
}
