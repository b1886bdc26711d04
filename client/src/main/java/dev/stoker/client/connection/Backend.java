package dev.stoker.client.connection;

import java.time.Clock;
import java.util.Map;

/**
 * What the use cases work with.
 *
 * @param env the variables that configure the client, which need not be those of the process
 * @param taskQueue the queue whose workers take new runs
 */
public record Backend(
        Map<String, String> env,
        TemporalAccess temporal,
        StoreLocator stores,
        ClusterSelection cluster,
        String taskQueue,
        Clock clock) {}
