package dev.stoker.activities.temporal;

import com.google.protobuf.ByteString;
import io.temporal.api.common.v1.WorkflowExecution;
import java.time.Duration;
import java.time.Instant;

/**
 * One try of one activity, as Temporal handed it to this worker.
 *
 * @param tryNumber from 1; Temporal calls it the attempt, which here means an attempt of a step
 * @param hasHeartbeatDetails whether an earlier try recorded any
 */
record ActivityTask(
        ByteString token,
        WorkflowExecution execution,
        int tryNumber,
        Instant scheduledAt,
        Duration heartbeatTimeout,
        boolean hasHeartbeatDetails) {}
