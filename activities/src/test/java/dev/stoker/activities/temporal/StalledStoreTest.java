package dev.stoker.activities.temporal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.Unavailable;
import dev.stoker.activities.support.Threads;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class StalledStoreTest {
    @Test
    void aHeartbeatGoesWithoutItsDetailAndTiesUpOneThreadAtMost() {
        CompletableFuture<Optional<?>> disk = new CompletableFuture<>();
        AtomicInteger threads = new AtomicInteger();
        HeartbeatDetail detail = new HeartbeatDetail(disk::join, work -> {
            threads.incrementAndGet();
            Threads.named("test").newThread(work).start();
        });

        for (int beat = 0; beat < 3; beat++) {
            detail.refresh().join();
        }

        assertThat(detail.last()).isEmpty();
        assertThat(threads).hasValue(1);
        disk.complete(Optional.empty());
    }

    @Test
    void aReadingThatFailsLeavesTheLastOne() {
        AtomicInteger readings = new AtomicInteger();
        HeartbeatDetail detail = new HeartbeatDetail(
                () -> {
                    if (readings.incrementAndGet() > 1) {
                        throw new Unavailable("the disk has gone");
                    }
                    return Optional.of("stage 1");
                },
                Runnable::run);

        detail.refresh().join();
        detail.refresh().join();

        assertThat(readings).hasValue(2);
        assertThat(detail.last()).isEqualTo(Optional.of("stage 1"));
    }
}
