package dev.stoker.runners.kubernetes.lifecycle;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.runners.kubernetes.diagnosis.ExecutorHealth;
import dev.stoker.runners.kubernetes.diagnosis.Finding;
import dev.stoker.runners.kubernetes.diagnosis.Finding.Waiting;
import dev.stoker.runners.kubernetes.lifecycle.AttemptDecision.Finish;
import dev.stoker.runners.kubernetes.lifecycle.AttemptDecision.Idle;
import dev.stoker.runners.kubernetes.lifecycle.AttemptDecision.ReportProgress;
import dev.stoker.runners.kubernetes.lifecycle.Fact.LastSeen;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;
import java.time.Instant;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each table row is a story: facts in order, with {@code +5s} for time that passes, and the last transition. */
class LifecycleTest {
    private static final Instant START = Instant.parse("2026-01-31T09:00:00Z");
    private static final Duration PENDING_TIMEOUT = Duration.ofHours(1);

    private final Lifecycle lifecycle = new Lifecycle(PENDING_TIMEOUT);

    @ParameterizedTest(name = "{0} -> {1} {2}")
    @CsvSource(delimiter = '|', textBlock = """
            absent                            | SUBMITTING | create
            absent found                      | ACTIVE     | track
            found                             | ACTIVE     | track
            lost                              | DONE       | finish PodDeleted
            stale                             | NEW        | recheck 1s
            absent gate stale                 | SUBMITTING | recheck 1s
            absent gate                       | SUBMITTING | pending 500ms
            absent gate +1h absent gate       | DONE       | finish Unschedulable
            absent quota                      | SUBMITTING | pending 500ms
            absent quota absent quota         | SUBMITTING | pending 750ms
            absent quota +59m absent quota    | SUBMITTING | pending 750ms
            absent quota +1h absent quota     | DONE       | finish Unschedulable
            absent gate +1h absent quota      | DONE       | finish Unschedulable
            absent webhook +1h absent webhook | DONE       | finish Unschedulable
            absent store +1h absent store     | DONE       | finish Unschedulable
            absent forbidden                  | DONE       | finish Misconfigured
            absent taken                      | SUBMITTING | pending 500ms
            absent refused                    | DONE       | finish Misconfigured
            """)
    void submission(String story, Stage stage, String decision) {
        assertStory(story, stage, decision);
    }

    @ParameterizedTest(name = "{0} -> {1} {2}")
    @CsvSource(delimiter = '|', textBlock = """
            found running                              | ACTIVE | running
            found alone                                | ACTIVE | running 10s
            found starting                             | ACTIVE | pending 1h
            found +20m starting                        | ACTIVE | pending 40m
            found +1h starting                         | DONE   | finish Unschedulable
            found +1h pull                             | ACTIVE | pending 90s
            found pull +89s pull                       | ACTIVE | pending 1s
            found pull +90s pull                       | DONE   | finish ImagePull
            found pull +45s starting +45s pull         | DONE   | finish ImagePull
            found pull +45s outage +45s pull           | DONE   | finish ImagePull
            found pull +80s running +80s pull          | ACTIVE | pending 90s
            found noroom                               | ACTIVE | running 10s
            found noroom +597s noroom                  | ACTIVE | running 3s
            found noroom +10m noroom                   | DONE   | finish NoExecutors
            found queued +59m queued                   | ACTIVE | running 10s
            found queued +1h queued                    | DONE   | finish NoExecutors
            found noroom +9m queued +9m noroom         | ACTIVE | running 10s
            found queued +59m running +59m queued      | ACTIVE | running 10s
            found queued +59m noroom +1m queued        | DONE   | finish NoExecutors
            found barred                               | DONE   | finish NoExecutors
            """)
    void waits(String story, Stage stage, String decision) {
        assertStory(story, stage, decision);
    }

    @ParameterizedTest(name = "{0} -> {1} {2}")
    @CsvSource(delimiter = '|', textBlock = """
            down +1000h down                    | NEW    | pending 750ms
            temporal +1000h temporal            | NEW    | pending 750ms
            found outage +1000h outage          | ACTIVE | running 750ms
            found temporal +1000h temporal      | ACTIVE | running 750ms
            found store +1000h store            | ACTIVE | running 750ms
            found blind +1000h blind            | ACTIVE | running 750ms
            found error +1000h error            | ACTIVE | running 750ms
            found outage outage running outage  | ACTIVE | running 500ms
            """)
    void anOutageHasNoLimit(String story, Stage stage, String decision) {
        assertStory(story, stage, decision);
    }

    @ParameterizedTest(name = "{0} -> {1} {2}")
    @CsvSource(delimiter = '|', textBlock = """
            found ended                               | COLLECTING | collect
            found forced                              | SETTLING   | recheck 4s
            found forced +3s forced                   | SETTLING   | recheck 1s
            found forced +4s forced                   | COLLECTING | collect
            found forced +1s ended                    | COLLECTING | collect
            found forced running                      | ACTIVE     | running
            found ended +1000h reading                | COLLECTING | idle
            found ended ready                         | DONE       | finish Succeeded
            found ended outage                        | SETTLING   | running 500ms
            found ended outage ended ready            | DONE       | finish Succeeded
            found ended outage +1000h ended outage    | SETTLING   | running 750ms
            found ended error +2m ended error         | SETTLING   | running 750ms
            found ended error +121s ended error       | DONE       | finish NodeLost
            found ended ready refused                 | DONE       | finish Misconfigured
            found ended ready running                 | DONE       | idle
            """)
    void theEnd(String story, Stage stage, String decision) {
        assertStory(story, stage, decision);
    }

    @ParameterizedTest(name = "{0} -> {1} {2}")
    @CsvSource(delimiter = '|', textBlock = """
            cancel                                | NEW        | observe
            cancel absent                         | DONE       | finish Cancelled
            cancel down                           | DONE       | finish Cancelled
            cancel store                          | DONE       | finish Cancelled
            cancel found                          | STOPPING   | track and stop
            absent quota cancel absent            | DONE       | finish Cancelled
            absent down cancel down               | SUBMITTING | pending 750ms
            absent down cancel down found         | STOPPING   | track and stop
            found cancel                          | STOPPING   | stop
            found outage cancel                   | STOPPING   | stop
            found cancel cancel                   | STOPPING   | observe
            found cancel running                  | STOPPING   | running
            found cancel outage                   | STOPPING   | running 500ms
            found cancel ended ready              | DONE       | finish Succeeded
            found forced cancel                   | SETTLING   | stop
            found ended cancel                    | COLLECTING | stop
            found ended +4s cancel reading        | COLLECTING | recheck 6s
            found ended cancel +10s reading       | DONE       | finish Cancelled
            release                               | DONE       | idle
            found running release                 | DONE       | idle
            found release cancel                  | DONE       | idle
            """)
    void cancelAndRelease(String story, Stage stage, String decision) {
        assertStory(story, stage, decision);
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
            absent quota +1h absent quota     | waiting for quota: exceeded quota: q (for 1h); ask for less, or raise pendingTimeout
            absent webhook +1h absent webhook | the cluster cannot make its pod: no webhook (for 1h); mend that, or raise pendingTimeout
            absent forbidden                  | the cluster refused it: no rights
            found noroom +10m noroom          | no room (for 10m); raise spark.executors.timeout
            found queued +1h queued           | no room (for 1h); raise pendingTimeout
            found ended +3m error             | it ended, but its result cannot be read: no kubelet
            """)
    void aFailureSaysWhyAndWhatToDo(String story, String message) {
        assertThat(((Finish) play(story).decision()).outcome().message()).isEqualTo(message);
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
            found starting |
            found pull     | cannot pull
            absent gate    | waiting for drivers that started earlier to get their executors
            down           | the Kubernetes API is failing: no server
            temporal       | Temporal cannot be reached: no route
            """)
    void aWaitIsNamedUnlessItIsAnOrdinaryStart(String story, String reason) {
        assertThat(((ReportProgress) play(story).decision()).waitingFor()).isEqualTo(reason);
    }

    @Test
    void theBackOffGrowsToFiveSecondsWithItsJitter() {
        AttemptState state = play("down ".repeat(30)).next();

        Transition next = lifecycle.decide(state, new Observation(fact("down"), START, 1));

        assertThat(describe(next.decision())).isEqualTo("pending 5s");
    }

    @ParameterizedTest
    @ValueSource(strings = {"running", "found absent", "found ended running"})
    void aFactOfAnotherStageIsABug(String story) {
        assertThatThrownBy(() -> play(story)).hasMessageContaining("cannot be observed in the stage");
    }

    private void assertStory(String story, Stage stage, String decision) {
        Transition last = play(story);
        assertThat(last.next().stage() + " " + describe(last.decision())).isEqualTo(stage + " " + decision);
    }

    private Transition play(String story) {
        Instant now = START;
        Transition last = new Transition(AttemptState.INITIAL, new Idle());
        for (String word : story.strip().split(" ", -1)) {
            if (word.startsWith("+")) {
                now = now.plus(Duration.parse("PT" + word.substring(1)));
            } else {
                last = lifecycle.decide(last.next(), new Observation(fact(word), now, 0));
            }
        }
        return last;
    }

    private static Fact fact(String word) {
        Waiting noRoom = Waiting.afterStart(
                Cause.NoExecutors, "no room", Duration.ofMinutes(10), "raise spark.executors.timeout");
        Waiting starting = Waiting.beforeStart(Cause.Unschedulable, Finding.STARTING, PENDING_TIMEOUT, "wait");
        Waiting pull = Waiting.beforeStart(Cause.ImagePull, "cannot pull", Duration.ofSeconds(90), "check it");
        return switch (word) {
            case "cancel" -> new Fact.CancelRequested();
            case "release" -> new Fact.Released();
            case "absent" -> new Fact.PodAbsent();
            case "found" -> new Fact.PodFound(new Pod());
            case "lost" -> new Fact.PodLost();
            case "stale" -> new Fact.WorkerStale();
            case "gate" -> new Fact.GateClosed();
            case "running" -> new Fact.PodRunning(false);
            case "alone" -> new Fact.PodRunning(true);
            case "starting" -> new Fact.PodWaiting(starting.countedFrom(START), false);
            case "pull" -> new Fact.PodWaiting(pull, false);
            case "noroom" -> new Fact.PodWaiting(noRoom, false);
            case "queued" -> new Fact.PodWaiting(noRoom, true);
            case "barred" -> new Fact.PodWaiting(ExecutorHealth.refused("no"), true);
            case "blind" -> new Fact.WatchFailing("no rights", LastSeen.RUNNING);
            case "ended" -> new Fact.PodEnded(Duration.ZERO);
            case "forced" -> new Fact.PodEnded(Duration.ofSeconds(4));
            case "reading" -> new Fact.OutcomePending();
            case "ready" -> new Fact.OutcomeReady(Outcome.succeeded(Map.of()));
            case "quota" ->
                new Fact.ApiFailed(ApiError.QUOTA, 403, "pods \"p\" is forbidden: exceeded quota: q", LastSeen.NEVER);
            case "webhook" -> new Fact.ApiFailed(ApiError.TRANSIENT, 500, "no webhook", LastSeen.NEVER);
            case "forbidden" -> new Fact.ApiFailed(ApiError.PERMANENT, 403, "no rights", LastSeen.NEVER);
            case "taken" -> new Fact.ApiFailed(ApiError.EXISTS, 409, "exists", LastSeen.NEVER);
            case "down" -> new Fact.ApiFailed(ApiError.TRANSIENT, 503, "no server", LastSeen.NEVER);
            case "outage" -> new Fact.ApiFailed(ApiError.TRANSIENT, 503, "no server", LastSeen.RUNNING);
            case "error" -> new Fact.ApiFailed(ApiError.TRANSIENT, 500, "no kubelet", LastSeen.RUNNING);
            case "temporal" -> new Fact.TemporalUnreachable("no route");
            case "store" -> new Fact.DependencyUnavailable("the store is down");
            case "refused" -> new Fact.CannotRun("the policy refuses it");
            default -> throw new IllegalArgumentException(word);
        };
    }

    private static String describe(AttemptDecision decision) {
        if (decision instanceof ReportProgress progress) {
            String phase = progress.started() ? "running" : "pending";
            return progress.recheck() == null ? phase : phase + " " + describe(progress.recheck());
        } else if (decision instanceof Finish finish) {
            return "finish "
                    + requireNonNullElse(
                            finish.outcome().cause(), finish.outcome().phase());
        } else if (decision instanceof AttemptDecision.Recheck recheck) {
            return "recheck " + describe(recheck.delay());
        } else if (decision instanceof AttemptDecision.TrackPod track) {
            return track.stop() ? "track and stop" : "track";
        }
        return decision.getClass()
                .getSimpleName()
                .replaceFirst("Pod|Outcome", "")
                .toLowerCase(Locale.ROOT);
    }

    /** In the largest unit that divides it. */
    private static String describe(Duration delay) {
        if (delay.toMillisPart() != 0) {
            return delay.toMillis() + "ms";
        } else if (delay.toSecondsPart() != 0) {
            return delay.toSeconds() + "s";
        }
        return delay.toMinutesPart() != 0 ? delay.toMinutes() + "m" : delay.toHours() + "h";
    }
}
