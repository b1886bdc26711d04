package dev.stoker.workflows;

import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ForwardingClientCall.SimpleForwardingClientCall;
import io.grpc.ForwardingClientCallListener.SimpleForwardingClientCallListener;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.temporal.api.history.v1.History;
import io.temporal.api.workflowservice.v1.PollWorkflowTaskQueueResponse;
import java.util.concurrent.atomic.AtomicBoolean;

/** Makes a run continue as new in the very task that delivers an update, by reporting its history as too large. */
final class FullHistory implements ClientInterceptor {
    private final AtomicBoolean armed = new AtomicBoolean();

    void atNextUpdate() {
        armed.set(true);
    }

    @Override
    public <Q, R> ClientCall<Q, R> interceptCall(MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
        return new SimpleForwardingClientCall<>(next.newCall(method, options)) {
            @Override
            public void start(Listener<R> listener, Metadata headers) {
                super.start(
                        new SimpleForwardingClientCallListener<>(listener) {
                            @Override
                            public void onMessage(R response) {
                                super.onMessage(inflate(response));
                            }
                        },
                        headers);
            }
        };
    }

    @SuppressWarnings("unchecked")
    private <R> R inflate(R response) {
        if (response instanceof PollWorkflowTaskQueueResponse task
                && task.getMessagesCount() > 0
                && armed.getAndSet(false)) {
            PollWorkflowTaskQueueResponse.Builder changed = task.toBuilder();
            History.Builder history = changed.getHistoryBuilder();
            history.getEventsBuilder(history.getEventsCount() - 1)
                    .getWorkflowTaskStartedEventAttributesBuilder()
                    .setHistorySizeBytes(1 << 30);
            return (R) changed.build();
        }
        return response;
    }
}
