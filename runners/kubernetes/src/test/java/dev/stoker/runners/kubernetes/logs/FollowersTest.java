package dev.stoker.runners.kubernetes.logs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.runners.kubernetes.logs.Followers.Change;
import dev.stoker.runners.kubernetes.logs.Followers.Claim;
import java.util.List;
import org.junit.jupiter.api.Test;

class FollowersTest {
    private final Followers<String> followers = new Followers<>(2);

    private Change<String> add(String pod, Claim claim) {
        return followers.add(pod, pod, claim);
    }

    @Test
    void executorsGiveWayAndGetAFreeFollowerBack() {
        assertThat(add("executor-1", Claim.EXECUTOR).start()).containsExactly("executor-1");
        assertThat(add("executor-2", Claim.EXECUTOR).start()).containsExactly("executor-2");
        assertThat(add("driver", Claim.RESULT)).isEqualTo(new Change<>(List.of("executor-2"), List.of("driver")));
        assertThat(add("executor-2", Claim.EXECUTOR).start()).isEmpty();
        assertThat(followers.remove("driver").start()).containsExactly("executor-2");
    }

    @Test
    void aFreeFollowerGoesToWhoNeedsItMost() {
        add("a", Claim.RESULT);
        add("b", Claim.RESULT);
        add("executor", Claim.EXECUTOR);
        add("plain", Claim.STEP);
        assertThat(add("c", Claim.RESULT).start()).isEmpty();
        assertThat(followers.remove("a").start()).containsExactly("c");
        assertThat(followers.remove("b").start()).containsExactly("plain");
    }

    @Test
    void repeatsHaveRoomOfTheirOwn() {
        add("a", Claim.RESULT);
        add("b", Claim.RESULT);
        assertThat(add("again-1", Claim.REPEAT)).isEqualTo(new Change<>(List.of(), List.of("again-1")));
        assertThat(add("again-2", Claim.REPEAT).start()).containsExactly("again-2");
        assertThat(add("again-3", Claim.REPEAT).start()).isEmpty();
    }
}
