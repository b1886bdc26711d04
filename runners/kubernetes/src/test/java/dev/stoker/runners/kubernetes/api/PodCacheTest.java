package dev.stoker.runners.kubernetes.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.runners.kubernetes.testing.TestPods;
import dev.stoker.workflows.state.AttemptRef;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PodCacheTest {
    private static final AttemptRef ATTEMPT = TestPods.attempt("load");
    private static final String NAME = ATTEMPT.name();

    private final PodCache cache = new PodCache();
    private final List<String> notified = new ArrayList<>();

    /** "a2" is version 2 of the pod whose UID is a, and "-a2" is its deletion. */
    @ParameterizedTest(name = "{0}")
    @CsvSource(textBlock = """
            changes in order,                         a1 a2,       a1 a2,      a2
            a list that is older than the watch,      a2 a1,       a2,         a2
            the same version twice,                   a1 a1,       a1,         a1
            versions compare as numbers,              a9 a10,      a9 a10,     a10
            a read that arrives after the deletion,   a1 -a2 a1,   a1 -a2,
            a deletion before the first read,         -a2 a1,      -a2,
            a deletion by both a list and the watch,  a1 -a1 -a2,  a1 -a1,
            a deletion that carries an older state,   a3 -a1,      a3 -a3,
            the name is taken again,                  a1 -a2 b3,   a1 -a2 b3,  b3
            a late deletion of the name's first pod,  a1 b3 -a2,   a1 b3,      b3
            """)
    void keepsTheNewestStateWhateverTheOrder(String race, String arrivals, String notifications, String cached) {
        listen(NAME);
        for (String arrival : arrivals.split(" ")) {
            if (arrival.startsWith("-")) {
                cache.remove(pod(arrival.substring(1)));
            } else {
                cache.offer(pod(arrival));
            }
        }

        assertThat(String.join(" ", notified)).isEqualTo(notifications);
        assertThat(cache.get(NAME).map(PodCacheTest::describe).orElse(null)).isEqualTo(cached);
    }

    @Test
    void theStartOfADeletionSurvivesTheKubeletsFinalDelete() {
        List<Pod> gone = new ArrayList<>();
        cache.whenGone(gone::add);

        cache.offer(terminating("a1", "2026-01-31T09:00:30Z", 30));
        cache.remove(terminating("a2", "2026-01-31T09:00:05Z", 0));

        assertThat(gone).singleElement().satisfies(pod -> {
            assertThat(pod.getMetadata().getDeletionTimestamp()).isEqualTo("2026-01-31T09:00:30Z");
            assertThat(pod.getMetadata().getDeletionGracePeriodSeconds()).isEqualTo(30);
        });
    }

    @Test
    void aDriversListenerHearsOfItsExecutorsUntilItIsRemoved() {
        Runnable unsubscribe = listen(NAME);
        Pod executor = identified(TestPods.executor(ATTEMPT, 1), "e1");

        cache.offer(executor);
        assertThat(cache.executorsOf(NAME)).containsExactly(executor);
        unsubscribe.run();
        cache.remove(executor);

        assertThat(notified).containsExactly("e1");
        assertThat(cache.executorsOf(NAME)).isEmpty();
        assertThat(cache.isListenedTo()).isFalse();
    }

    @Test
    void aWaitEndsAtOnceIfWhatItWaitsForHappenedBeforeItBegan() {
        cache.offer(terminating("a2", "2026-01-31T09:00:30Z", 30));
        assertThat(cache.await(pod("a1"), Pod::isMarkedForDeletion)).isCompletedWithValue(true);

        cache.remove(pod("a3"));
        assertThat(cache.await(pod("a1"), pod -> false)).isCompletedWithValue(true);
        assertThat(cache.isListenedTo()).isFalse();
    }

    @Test
    void aWaitForADriverIsNotEndedByItsExecutor() {
        CompletableFuture<Boolean> gone = cache.await(pod("a1"), pod -> false);

        cache.remove(identified(TestPods.executor(ATTEMPT, 1), "e2"));
        assertThat(gone).isNotDone();
        cache.remove(pod("a3"));
        assertThat(gone).isCompletedWithValue(true);
    }

    @Test
    void aWaitThatTimesOutLeavesNoListener() {
        cache.await(pod("a1"), pod -> false).complete(false);

        assertThat(cache.isListenedTo(NAME)).isFalse();
    }

    private Runnable listen(String name) {
        return cache.listen(name, (pod, gone) -> notified.add((gone ? "-" : "") + describe(pod)));
    }

    private static Pod terminating(String state, String deadline, long graceSeconds) {
        Pod pod = pod(state);
        pod.getMetadata().setDeletionTimestamp(deadline);
        pod.getMetadata().setDeletionGracePeriodSeconds(graceSeconds);
        return pod;
    }

    private static Pod pod(String state) {
        return identified(TestPods.driver(ATTEMPT), state);
    }

    private static Pod identified(Pod pod, String state) {
        pod.getMetadata().setUid(state.substring(0, 1));
        pod.getMetadata().setResourceVersion(state.substring(1));
        return pod;
    }

    private static String describe(Pod pod) {
        return pod.getMetadata().getUid() + pod.getMetadata().getResourceVersion();
    }
}
