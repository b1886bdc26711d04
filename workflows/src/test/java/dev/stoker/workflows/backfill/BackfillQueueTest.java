package dev.stoker.workflows.backfill;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.state.Slot;
import io.temporal.client.WorkflowClientOptions;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.WorkflowStub;
import io.temporal.testing.TestEnvironmentOptions;
import io.temporal.testing.TestWorkflowEnvironment;
import io.temporal.worker.Worker;
import io.temporal.worker.WorkerOptions;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(120)
class BackfillQueueTest {
    private static final String QUEUE = "queue";
    private static final Slot SLOT = Slot.of("p", Instant.EPOCH, ZoneOffset.UTC);

    private record OneTime(Runnable whileChoosing, List<Slot> started) implements BackfillActivities {
        @Override
        public boolean open(String pipeline, BackfillOrder order, Instant at) {
            return true;
        }

        @Override
        public void close(String pipeline, BackfillOrder order, Instant at) {}

        @Override
        public Chosen choose(String pipeline, BackfillOrder order, Instant at, Instant cursor, int room) {
            whileChoosing.run();
            return new Chosen(List.of(SLOT), 0, null);
        }

        @Override
        public void start(String pipeline, List<Slot> slots, Instant chosenAt) {
            started.addAll(slots);
        }

        @Override
        public List<Ended> ended(List<Slot> slots) {
            return slots.stream().map(slot -> new Ended(slot, null)).toList();
        }

        @Override
        public void cancel(List<Slot> slots) {}
    }

    @ParameterizedTest
    @ValueSource(strings = {BackfillWorkflow.CANCEL, BackfillWorkflow.DROP})
    void nothingStartsAfterAStopThatCameWhileTimesWereChosen(String signal) {
        try (TestWorkflowEnvironment temporal = TestWorkflowEnvironment.newInstance(TestEnvironmentOptions.newBuilder()
                .setWorkflowClientOptions(WorkflowClientOptions.newBuilder()
                        .setDataConverter(Payloads.converter())
                        .build())
                .build())) {
            WorkflowStub queue = temporal.getWorkflowClient()
                    .newUntypedWorkflowStub(
                            BackfillWorkflow.TYPE,
                            WorkflowOptions.newBuilder()
                                    .setWorkflowId(BackfillWorkflow.idOf("p"))
                                    .setTaskQueue(QUEUE)
                                    .build());
            List<Slot> started = new CopyOnWriteArrayList<>();
            Worker worker = temporal.newWorker(
                    QUEUE,
                    WorkerOptions.newBuilder()
                            .setDefaultDeadlockDetectionTimeout(60_000)
                            .build());
            worker.registerWorkflowImplementationTypes(BackfillQueue.class);
            worker.registerActivitiesImplementations(new OneTime(() -> queue.signal(signal), started));
            BackfillOrder order = new BackfillOrder("one", SLOT.time(), SLOT.time(), List.of(), 1, 1);
            queue.signalWithStart(BackfillWorkflow.REQUEST, new Object[] {order}, new Object[] {"p", List.of()});
            temporal.start();

            queue.getResult(Void.class);

            assertThat(started).isEmpty();
        }
    }
}
