package dev.stoker.runners.kubernetes.logs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.runners.kubernetes.logs.FollowerSlots.Change;
import dev.stoker.runners.kubernetes.logs.FollowerSlots.Priority;
import java.util.List;
import org.junit.jupiter.api.Test;

class FollowerSlotsTest {
    private final FollowerSlots<String> followers = new FollowerSlots<>(2);

    private Change<String> add(String pod, Priority claim) {
        return followers.add(pod, pod, claim);
    }

    @Test
    void executorsGiveWayAndGetAFreeFollowerBack() {
        assertThat(add("executor-1", Priority.EXECUTOR).start()).containsExactly("executor-1");
        assertThat(add("executor-2", Priority.EXECUTOR).start()).containsExactly("executor-2");
        assertThat(add("driver", Priority.RESULT)).isEqualTo(new Change<>(List.of("executor-2"), List.of("driver")));
        assertThat(add("executor-2", Priority.EXECUTOR).start()).isEmpty();
        assertThat(followers.remove("driver").start()).containsExactly("executor-2");
    }

    @Test
    void aFreeFollowerGoesToWhoNeedsItMost() {
        add("a", Priority.RESULT);
        add("b", Priority.RESULT);
        add("executor", Priority.EXECUTOR);
        add("plain", Priority.STEP);
        assertThat(add("c", Priority.RESULT).start()).isEmpty();
        assertThat(followers.remove("a").start()).containsExactly("c");
        assertThat(followers.remove("b").start()).containsExactly("plain");
    }

    @Test
    void repeatsHaveRoomOfTheirOwn() {
        add("a", Priority.RESULT);
        add("b", Priority.RESULT);
        assertThat(add("again-1", Priority.REPEAT)).isEqualTo(new Change<>(List.of(), List.of("again-1")));
        assertThat(add("again-2", Priority.REPEAT).start()).containsExactly("again-2");
        assertThat(add("again-3", Priority.REPEAT).start()).isEmpty();
    }
}
