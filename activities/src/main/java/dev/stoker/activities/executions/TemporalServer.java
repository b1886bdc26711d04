package dev.stoker.activities.executions;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.Payloads;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowClientOptions;
import io.temporal.envconfig.ClientConfigProfile;
import io.temporal.envconfig.LoadClientConfigProfileOptions;
import io.temporal.serviceclient.WorkflowServiceStubs;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** A Temporal server, as Temporal's own variables and profiles describe it. */
public final class TemporalServer {
    public static final String DEFAULT_NAMESPACE = "default";
    public static final String DEFAULT_ADDRESS = "127.0.0.1:7233";

    private static final Set<Status.Code> PERMANENT = Set.of(
            Status.Code.INVALID_ARGUMENT,
            Status.Code.NOT_FOUND,
            Status.Code.PERMISSION_DENIED,
            Status.Code.UNAUTHENTICATED,
            Status.Code.FAILED_PRECONDITION,
            Status.Code.UNIMPLEMENTED);

    private final ClientConfigProfile profile;

    private TemporalServer(ClientConfigProfile profile) {
        this.profile = profile;
    }

    /** Empty if neither a variable nor a profile gives an address. */
    public static Optional<TemporalServer> configured(Map<String, String> env) {
        try {
            ClientConfigProfile profile = load(
                    LoadClientConfigProfileOptions.newBuilder().setEnvOverrides(env),
                    env.containsKey("TEMPORAL_PROFILE"));
            return profile.getAddress() == null || profile.getAddress().isEmpty()
                    ? Optional.empty()
                    : Optional.of(new TemporalServer(profile));
        } catch (IOException | IllegalArgumentException e) {
            throw new Refused("cannot read Temporal's settings: " + Texts.reason(e));
        }
    }

    private static ClientConfigProfile load(LoadClientConfigProfileOptions.Builder options, boolean needsProfile)
            throws IOException {
        try {
            return ClientConfigProfile.load(options.build());
        } catch (NullPointerException e) {
            // This is how the library says that its file has no profile at all.
            if (needsProfile) {
                throw new IOException("TEMPORAL_PROFILE is set, and the configuration file has no profiles");
            }
            return ClientConfigProfile.load(options.setDisableFile(true).build());
        }
    }

    public static TemporalServer at(String address) {
        return new TemporalServer(
                ClientConfigProfile.newBuilder().setAddress(address).build());
    }

    public String namespace() {
        String given = profile.getNamespace();
        return given == null || given.isEmpty() ? DEFAULT_NAMESPACE : given;
    }

    public String address() {
        return profile.getAddress();
    }

    /** Tries for {@code timeout}. Then throws {@link Refused} if the server rejects this client, else {@link Unavailable}. */
    public TemporalConnection connect(Duration timeout) {
        WorkflowServiceStubs stubs;
        try {
            stubs = WorkflowServiceStubs.newServiceStubs(profile.toWorkflowServiceStubsOptions());
        } catch (RuntimeException e) {
            throw new Refused("cannot use Temporal's settings for " + address() + ": " + Texts.reason(e));
        }
        WorkflowClient client = WorkflowClient.newInstance(
                stubs,
                WorkflowClientOptions.newBuilder(profile.toWorkflowClientOptions())
                        .setDataConverter(Payloads.converter())
                        .build());
        Instant deadline = Instant.now().plus(timeout);
        while (true) {
            try {
                return new TemporalConnection(client, new Executions(client).installation(), stubs::shutdownNow);
            } catch (StatusRuntimeException e) {
                if (Instant.now().isAfter(deadline)) {
                    stubs.shutdownNow();
                    String message = "cannot use Temporal at " + address() + ": " + Texts.reason(e)
                            + "; check TEMPORAL_ADDRESS, or start a server with stoker dev";
                    throw isTransient(e) ? new Unavailable(message) : new Refused(message);
                }
                Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(200));
                stubs.getRawChannel().resetConnectBackoff();
            }
        }
    }

    public static boolean isTransient(StatusRuntimeException failure) {
        return !PERMANENT.contains(failure.getStatus().getCode());
    }
}
